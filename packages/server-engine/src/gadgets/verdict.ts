// Verdict: the comparison of two numbers, put together from those of their digits or bits.

import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";

/**
 * Of some digits: 1, 0 or −1 as the first number's are above, at or below the second's, and 1 or 0 as they are equal.
 * An `equal` that nobody uses is never computed.
 */
export interface Verdict {
  readonly sign: Ciphertext;
  readonly equal: Ciphertext;
}

/** The lower digits count only where the higher ones are equal. It takes `drop` primes, and adds up the errors of both. */
export function mergeVerdicts(evaluator: Evaluator, high: Verdict, low: Verdict, drop = 1): Verdict {
  return {
    sign: evaluator.combine({ products: [[high.equal, low.sign]], terms: [[high.sign, 1]] }, { drop }),
    equal: evaluator.combine({ products: [[high.equal, low.equal]] }, { drop }),
  };
}

/** The verdict on digits `from` up to `to`, as a balanced tree: ⌈log2(to − from)⌉ merges deep. */
export function mergeDigits(
  evaluator: Evaluator,
  [from, to]: readonly [number, number],
  onDigit: (digit: number) => Verdict,
  drop = 1,
): Verdict {
  if (to - from === 1) return onDigit(from);
  const middle = Math.ceil((from + to) / 2);
  const high = mergeDigits(evaluator, [middle, to], onDigit, drop);
  return mergeVerdicts(evaluator, high, mergeDigits(evaluator, [from, middle], onDigit, drop), drop);
}
