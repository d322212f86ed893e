// The sign of value − level in every slot of a tile. The level is public, so a bit's verdict is linear, and no
// polynomial is needed: the only error is noise.
import type { Weight } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern } from "../matrix/grid.ts";
import type { Context } from "../statistics/context.ts";
import { merge, mergeDigits, type Verdict } from "../statistics/verdict.ts";
import { type CountingBlueprint, columnBits, needsRanks } from "./blueprint.ts";

/** As much as clients accept. The server raises it to the scale of two primes. */
const WIDE_INPUT_SCALE = 2 ** 48;

export function bitScale({ width }: CountingBlueprint): number {
  return width === 1 ? PRIME_SCALE : WIDE_INPUT_SCALE;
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
  const { grid, width } = blueprint;
  const varies = bit < columnBits(blueprint);
  const ofLevelBit = (weigh: (levelBit: number) => number): Weight =>
    varies ? pattern(grid, (_, column) => weigh((column >> bit) & 1)) : weigh(((tile * grid.columns) >> bit) & 1);

  const scale = PRIME_SCALE ** width;
  const half = evaluator.combine({ terms: [[context.read("input", bit), 1]], offset: 0.5 }, { scale });
  // The value's bit is now ±½. Weights that vary take a prime, and both halves of a verdict keep one shape.
  const drop = varies ? 1 : 0;
  const affine = (weight: Weight, offset: Weight): Verdict["sign"] => {
    const masks = typeof weight !== "number";
    const target = masks ? { drop, scale } : { limbs: half.limbs - drop };
    return evaluator.combine({ terms: [[half, weight]], offset }, target);
  };
  const equal = affine(
    ofLevelBit((k) => 2 * k - 1),
    0.5,
  );
  if (bit > 0 || !isStrict(blueprint))
    return {
      equal,
      sign: affine(
        1,
        ofLevelBit((k) => 0.5 - k),
      ),
    };
  return {
    equal,
    sign: affine(
      ofLevelBit((k) => 2 - 2 * k),
      ofLevelBit((k) => -k),
    ),
  };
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
