// The sign of value − level in every slot of a tile. The level is public, so a bit's verdict is linear, and no
// polynomial is needed: the only error is noise.
import type { Ciphertext, Evaluator, Weight } from "../evaluator/evaluator.ts";

import { columnPattern } from "../matrix/grid.ts";
import type { Context } from "../statistics/context.ts";
import { merge, mergeDigits, type Verdict } from "../statistics/verdict.ts";
import { type CountingBlueprint, columnBits, needsRanks } from "./blueprint.ts";

/** Clients encrypt at no more than 2⁴⁹, so at two primes a level the server raises their scale by this. */
const WIDE_LIFT = 2 ** 12;

function lift({ width }: CountingBlueprint): number {
  return width === 1 ? 1 : WIDE_LIFT;
}

/** Under this scale of the inputs, the scales of the merges stay put. */
export function bitScale(evaluator: Evaluator, blueprint: CountingBlueprint, limbs: number): number {
  return evaluator.divisor(limbs - 1, blueprint.width) / lift(blueprint);
}

/** Without ranks, a tie may count as "not above" from the lowest bit on, and then `equal` is of no use. */
export function isStrict({ demands }: CountingBlueprint): boolean {
  return !demands.some(needsRanks);
}

/** Whether the bits of the columns are compared once for all tiles, in a task of their own. */
export function sharesLowBits(blueprint: CountingBlueprint): boolean {
  return blueprint.tiles > 1 && columnBits(blueprint) > 0;
}

function compareBit(context: Context<CountingBlueprint>, tile: number, bit: number): Verdict {
  const { evaluator, blueprint } = context;
  const { grid } = blueprint;
  const varies = bit < columnBits(blueprint);
  const ofLevelBit = (weigh: (levelBit: number) => number): Weight =>
    varies ? columnPattern(grid, (column) => weigh((column >> bit) & 1)) : weigh(((tile * grid.columns) >> bit) & 1);

  const input = context.read("input", bit);
  const scale = input.scale * lift(blueprint);
  const half = evaluator.combine({ terms: [[input, 1]], offset: 0.5 }, { scale });
  // The value's bit is now ±½. Weights that vary take a prime, and both halves of a verdict keep one shape.
  const drop = varies ? 1 : 0;
  const affine = (weight: Weight, offset: Weight): Ciphertext =>
    evaluator.combine(
      { terms: [[half, weight]], offset },
      typeof weight === "number" ? { limbs: half.limbs - drop } : { drop, scale },
    );
  const [agreement, difference] = [ofLevelBit((k) => 2 * k - 1), ofLevelBit((k) => 0.5 - k)];
  const [aboveWeight, aboveOffset] = [ofLevelBit((k) => 2 - 2 * k), ofLevelBit((k) => -k)];
  const sign = bit === 0 && isStrict(blueprint) ? affine(aboveWeight, aboveOffset) : affine(1, difference);
  return { sign, equal: affine(agreement, 0.5) };
}

function compareBits(context: Context<CountingBlueprint>, tile: number, bits: readonly [number, number]): Verdict {
  return mergeDigits(context.evaluator, bits, (bit) => compareBit(context, tile, bit), context.blueprint.width);
}

export function compareLowBits(context: Context<CountingBlueprint>): void {
  const { sign, equal } = compareBits(context, 0, [0, columnBits(context.blueprint)]);
  context.write(sign, "low sign");
  if (!isStrict(context.blueprint)) context.write(equal, "low equal");
}

export function compareWithLevels(context: Context<CountingBlueprint>, tile: number): Verdict {
  const { evaluator, blueprint } = context;
  if (!sharesLowBits(blueprint)) return compareBits(context, tile, [0, blueprint.digitParts]);
  const sign = context.read("low sign");
  const low = { sign, equal: isStrict(blueprint) ? sign : context.read("low equal") };
  const high = compareBits(context, tile, [columnBits(blueprint), blueprint.digitParts]);
  return merge(evaluator, high, low, blueprint.width);
}
