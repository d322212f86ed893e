// Crossed bits: a list that fits one tile can come as the bits of its digits, each of them as opponents and as contenders.
// The difference of two bits is already their sign. So nothing is transposed and no polynomial is needed, which halves
// the depth, and lets a sort of wide values fit ring 2¹⁵. The price is two ciphertexts for each bit.

import { bitsFor } from "@blindrank/shared-protocol";
import { type Context, times } from "../../circuit/context.ts";
import { digitSpan, type Packing } from "../../circuit/packing.ts";
import { compareDigit } from "../../gadgets/compare.ts";
import { lowerForResult } from "../../gadgets/emit.ts";
import { mergeDigits, type Verdict } from "../../gadgets/verdict.ts";
import { type Grid, powerOfTwoAbove } from "../../matrix/grid.ts";
import { type OutputLayout, type PairsConfig, picksValues } from "./config.ts";

/** Larger digits are fewer to pick, but need a sharper mask. */
const MAX_DIGIT_BITS = 4;

export function isCrossed({ layout }: Packing): boolean {
  return layout.version === 4;
}

/** Undefined unless the values fit one square tile. */
export function crossedPacking(grid: Grid, count: number, levels: number): Packing | undefined {
  if (count > grid.columns || grid.rows !== grid.columns) return undefined;
  const bits = Math.max(1, bitsFor(levels));
  const digitLanes = Math.min(grid.lanes, powerOfTwoAbove(bits));
  const digitParts = Math.ceil(bits / digitLanes / MAX_DIGIT_BITS);
  const digitBits = Math.ceil(bits / digitLanes / digitParts);
  const sizes = { digitLanes, parts: 2 * digitBits * digitParts, base: 2 ** digitBits };
  const layout = { version: 4, ...grid, instances: 1, period: 1, groups: 1, ...sizes } as const;
  return { grid, layout, count, digitParts, instances: 1 };
}

/** No digit follows the lowest, so its equality only serves the ties. */
function needsEqual(config: PairsConfig, part: number): boolean {
  return part > 0 || config.layout.digitLanes > 1 || settlesTies(config);
}

/** Compares one part of the digits, and puts the contenders' bits together for those selections that pick them. */
export function compareBits(context: Context<PairsConfig>, part: number): void {
  const { evaluator, config } = context;
  const { base } = config.layout;
  const bits = times(Math.log2(base), (bit) => {
    const [opponents, contenders] = [0, 1].map((side) =>
      context.read("input", 2 * (part * Math.log2(base) + bit) + side),
    );
    return { opponents, contenders };
  });
  const { sign, equal } = mergeDigits(evaluator, [0, bits.length], (bit) =>
    compareDigit(evaluator, evaluator.subtract(bits[bit].contenders, bits[bit].opponents), []),
  );
  context.write(sign, "bits' sign", part);
  if (needsEqual(config, part)) context.write(equal, "bits' equal", part);
  if (!picksValues(config)) return;
  const terms = bits.map(({ contenders }, bit) => [lowerForResult(context, "picks", contenders), 2 ** bit] as const);
  const digits = evaluator.combine({ terms, offset: -base / 2 });
  context.write(evaluator.times(digits, 1 / digitSpan(config)), "digits", 0, part);
}

/** The padding among the opponents is at the lowest level, so it has ties to lose under any rule. */
export function settlesTies({ orderings, count, grid }: Packing & OutputLayout): boolean {
  return count < grid.rows || orderings.some(({ ties }) => ties !== "average");
}

/** Where `equal` was not written, the sign stands in for it, and nothing uses that. */
export function comparedBits(context: Context<PairsConfig>, part: number): Verdict {
  const sign = context.read("bits' sign", part);
  return { sign, equal: needsEqual(context.config, part) ? context.read("bits' equal", part) : sign };
}
