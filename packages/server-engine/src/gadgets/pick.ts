// Pick: multiplies a mask by digits, so that a sum over all values leaves the digit of the one that is marked.
// Positions are picked digit by digit as values are, since the error grows with the size of what is picked.
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import type { Slots } from "../evaluator/program.ts";

/** It is owed, as a mask's is. */
export const PICK_DEPTH = 1;

/** mask·digits, for encrypted digits that have been divided by `span`. */
export function pickDigits(evaluator: Evaluator, mask: Ciphertext, digits: Ciphertext, span: number): Ciphertext {
  return evaluator.combine({ products: [[mask, evaluator.times(digits, span)]] });
}

/** mask·digits, for the public digits of positions, centred in `base`. */
export function pickPositions(evaluator: Evaluator, mask: Ciphertext, digits: Slots, base: number): Ciphertext {
  return evaluator.weigh(mask, digits, (mask.scale * PRIME_SCALE) / base);
}

/** Bounds the error of a picked digit that is centred in `base`, given that of the masks' sum and the digit's own. */
export function pickError(maskError: number, base: number, digitError = 0): number {
  return (maskError * base) / 2 + digitError;
}

export const MAX_INDEX_BASE = 128;

export interface IndexNumeral {
  readonly indexBase: number;
  readonly indexDigits: number;
}

export function indexNumeral(count: number, maxBase: number): IndexNumeral {
  let indexDigits = 1;
  while (maxBase ** indexDigits < count) indexDigits++;
  return { indexDigits, indexBase: Math.max(2, Math.ceil(count ** (1 / indexDigits))) };
}

/** Centred, so less ⌊base/2⌋. */
export function indexDigit({ indexBase }: IndexNumeral, index: number, part: number): number {
  return (Math.floor(index / indexBase ** part) % indexBase) - Math.floor(indexBase / 2);
}
