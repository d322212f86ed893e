// The copies of one digit that the tiles read: its two bits as ±½, and their product, doubled so that it is ±½ too.

import { type BitwiseContext, copiesOf, placeOf, SIDES, type Side } from "./config.ts";

/** A rescale after the rotations, which then add no noise, and the product. */
export const COPY_DEPTH = 2;

export function makeCopies(context: BitwiseContext, side: Side, digit: number): void {
  const { evaluator, config } = context;
  const { count, step } = copiesOf(config, side);
  const { depth, begins } = placeOf(config, digit);
  const inputs = [0, 1].map((bit) => context.read("input", 2 * (2 * digit + bit) + SIDES.indexOf(side)));
  // The digit joins its run on so many limbs, and its equality is ready before that. At this scale, the products of its
  // bits have the same as that equality times the run so far, and so they add up before their one key switch.
  const joining = inputs[0].limbs - COPY_DEPTH - depth;
  const scale = evaluator.divisor(joining);
  const limbs = joining + (begins ? 0 : 1) + COPY_DEPTH;
  // Multiplying by the low bit leaves a scale as it is.
  const scales = [evaluator.divisor(limbs - 1), scale];
  let bits = inputs.map((x, bit) =>
    evaluator.combine({ terms: [[x, 1]] }, { limbs, scale: scales[bit] * evaluator.divisor(limbs) }),
  );
  for (let copy = 0; copy < count; copy++) {
    if (copy > 0) bits = bits.map((x) => evaluator.rotate(x, step));
    const [low, high] = bits.map((x) => evaluator.combine({ terms: [[x, 1]], offset: -0.5 }, { drop: 1 }));
    const both = evaluator.multiply(evaluator.add(low, low), high);
    for (const [i, x] of [evaluator.multiplyPlain(low, 1, scale), high, both].entries())
      context.write({ ...x, limbs: both.limbs, scale }, `${side} ${digit}`, copy, i);
  }
}
