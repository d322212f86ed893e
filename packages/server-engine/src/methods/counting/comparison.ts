// The sign of value − level in every slot of a tile. The level is public, so a bit's comparison is linear, and no
// polynomial is needed: the only error is noise.

import type { Context } from "../../circuit/context.ts";
import type { Ciphertext, Evaluator, Weight } from "../../evaluator/evaluator.ts";
import { mergeDigits, mergeVerdicts, type Verdict } from "../../gadgets/verdict.ts";
import { digitsOf } from "../../inputs/registry.ts";
import { columnPattern } from "../../matrix/grid.ts";
import { type CountingConfig, columnBits, needsRanks } from "./config.ts";

/** Clients encrypt at no more than 2⁴⁹, so at two primes a level the server raises their scale by this. */
const WIDE_LIFT = 2 ** 12;

function lift({ width }: CountingConfig): number {
  return width === 1 ? 1 : WIDE_LIFT;
}

/** Under this scale of the inputs, the scales of the merges stay put. */
export function bitScale(evaluator: Evaluator, config: CountingConfig, limbs: number): number {
  return evaluator.divisor(limbs - 1, config.width) / lift(config);
}

/** Without ranks, a tie may count as "not above" from the lowest bit on, and then `equal` is of no use. */
export function isStrict({ demands }: CountingConfig): boolean {
  return !demands.some(needsRanks);
}

/** Whether the bits of the columns are compared once for all tiles, in a task of their own. */
export function sharesLowBits(config: CountingConfig): boolean {
  return config.tiles > 1 && columnBits(config) > 0;
}

function compareBit(context: Context<CountingConfig>, tile: number, bit: number): Verdict {
  const { evaluator, config } = context;
  const { grid } = config;
  const varies = bit < columnBits(config);
  const ofLevelBit = (weigh: (levelBit: number) => number): Weight =>
    varies ? columnPattern(grid, (column) => weigh((column >> bit) & 1)) : weigh(((tile * grid.columns) >> bit) & 1);

  const input = digitsOf(config.source).column(context, 0, bit);
  const scale = input.scale * lift(config);
  const half = evaluator.combine({ terms: [[input, 1]], offset: 0.5 }, { scale });
  // The value's bit is now ±½. Weights that vary take a prime, and both halves of a comparison keep one shape.
  const drop = varies ? 1 : 0;
  const affine = (weight: Weight, offset: Weight): Ciphertext =>
    evaluator.combine(
      { terms: [[half, weight]], offset },
      typeof weight === "number" ? { limbs: half.limbs - drop } : { drop, scale },
    );
  const [agreement, difference] = [ofLevelBit((k) => 2 * k - 1), ofLevelBit((k) => 0.5 - k)];
  const [aboveWeight, aboveOffset] = [ofLevelBit((k) => 2 - 2 * k), ofLevelBit((k) => -k)];
  const sign = bit === 0 && isStrict(config) ? affine(aboveWeight, aboveOffset) : affine(1, difference);
  return { sign, equal: affine(agreement, 0.5) };
}

function compareBits(context: Context<CountingConfig>, tile: number, bits: readonly [number, number]): Verdict {
  return mergeDigits(context.evaluator, bits, (bit) => compareBit(context, tile, bit), context.config.width);
}

export function compareLowBits(context: Context<CountingConfig>): void {
  const { sign, equal } = compareBits(context, 0, [0, columnBits(context.config)]);
  context.write(sign, "low sign");
  if (!isStrict(context.config)) context.write(equal, "low equal");
}

export function compareWithLevels(context: Context<CountingConfig>, tile: number): Verdict {
  const { evaluator, config } = context;
  if (!sharesLowBits(config)) return compareBits(context, tile, [0, config.digitParts]);
  const sign = context.read("low sign");
  const low = { sign, equal: isStrict(config) ? sign : context.read("low equal") };
  const high = compareBits(context, tile, [columnBits(config), config.digitParts]);
  return mergeVerdicts(evaluator, high, low, config.width);
}
