// Blend: a quantile usually lies between two values. The server adds them up with whole weights, so that the key
// holder sees their weighted sum and neither of them. The weights go into the last mask, so a blend takes no depth.

import type { Run } from "@blindrank/shared-protocol";
import type { Digit } from "../circuit/fields.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import type { Grid } from "../matrix/grid.ts";

/** Random carries of this many bits hide the true ones, which are below 20, to within 2⁻¹⁵. */
const CARRY_BITS = 20;

/** Adds to each row's weighted value that of the row below, if any row has such a share. */
export function blendRows(
  evaluator: Evaluator,
  grid: Grid,
  own: Ciphertext,
  below: Ciphertext | undefined,
): Ciphertext {
  return below ? evaluator.add(own, evaluator.rotate(below, grid.columns * grid.lanes)) : own;
}

/** Bounds the error of a blend whose weights add up to `weight`, given that of each value. */
export function blendError(weight: number, error: number): number {
  return weight * error;
}

/** Digit by digit, a blend of two values would tell more than their sum does. Carries that cancel out hide that. */
export function hideCarries(digits: readonly Digit[], base: number): Digit[] {
  const carries = Array.from(
    crypto.getRandomValues(new Uint32Array(digits.length - 1)),
    (word) => word >>> (32 - CARRY_BITS),
  );
  return digits.map((digit, i) => ({
    ...digit,
    offset: digit.offset + base * (carries[i] ?? 0) - (carries[i - 1] ?? 0),
  }));
}

/** How many times its base a digit of a blend can be, carries included. */
export function blendSize(blend: Run["blend"], digits: number): number {
  return blend ? blend[0] + blend[1] + (digits > 1 ? 2 ** CARRY_BITS : 0) : 1;
}
