// One-hot: turns the outcome of a step function into a mask, 1 for one value and 0 for all others. A sum over many
// values adds up the errors of all the zeros, so the mask is first put through a polynomial that is flat at 0.
// Neither gadget rescales, and so neither adds noise. Their depth is owed, and paid with that of what follows.

import type { Accuracy } from "../approximation/sign-design.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { LAPLACE_MARGIN } from "../evaluator/noise.ts";

export const SQUARE_DEPTH = 1;
export const CLEAN_DEPTH = 2;

/** m², for slots near 0 or ±1. A zero that is off by e ends off by e², and a one by 2e + e². */
export function squareMask(evaluator: Evaluator, mask: Ciphertext): Ciphertext {
  return evaluator.combine({ products: [[mask, mask]] });
}

/** Bounds the error of a sum of `count` squared masks, of which one is 1, given the error of each mask. */
export function squaredMaskError({ bias, deviation }: Accuracy, count: number): number {
  const worst = bias + LAPLACE_MARGIN * deviation;
  // The 1 keeps twice its error through the squaring, and each 0 only the square.
  return 2 * worst + worst ** 2 + count * (bias + 2 * deviation) ** 2;
}

/** −1 where a step function says "below", and 0 where it says "above": minus the mask of the former. Free. */
export function minusMask(evaluator: Evaluator, step: Ciphertext): Ciphertext {
  return evaluator.times(evaluator.addPlain(step, -1), 0.5);
}

/** 3m² − 2m³ for the mask m of the slots where `step` is −1. If m is within e of 0 or 1, it ends within 3e² + 2e³. */
export function cleanMask(evaluator: Evaluator, step: Ciphertext): Ciphertext {
  const minus = minusMask(evaluator, step);
  const square = squareMask(evaluator, minus);
  return evaluator.combine({ products: [[square, evaluator.combine({ terms: [[minus, 2]], offset: 3 })]] });
}

/** Bounds the error of a sum of `count` cleaned masks, given that of the step function, which is 1 − 2m. */
export function cleanMaskError({ bias, deviation }: Accuracy, count: number): number {
  return ((bias + LAPLACE_MARGIN * deviation) ** 2 + count * (bias + 2 * deviation) ** 2) * (3.1 / 4);
}
