import { evaluateComposite, type SignStage } from "../approximation/sign.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { direction, type Ordering } from "./frame.ts";

/** `sign` is −1, 0 or 1, and `equal` is 1 where it is 0. An `equal` that nobody uses is never computed. */
export interface Verdict {
  readonly sign: Ciphertext;
  readonly equal: Ciphertext;
}

export function verdictOn(evaluator: Evaluator, difference: Ciphertext, stages: readonly SignStage[]): Verdict {
  const sign = evaluateComposite(evaluator, difference, stages);
  return { sign, equal: evaluator.combine({ products: [[sign, evaluator.negate(sign)]], offset: 1 }, { drop: 1 }) };
}

/** The higher digits decide, unless they are equal. Takes `drop` primes. */
export function merge(evaluator: Evaluator, high: Verdict, low: Verdict, drop = 1): Verdict {
  return {
    sign: evaluator.combine({ products: [[high.equal, low.sign]], terms: [[high.sign, 1]] }, { drop }),
    equal: evaluator.combine({ products: [[high.equal, low.equal]] }, { drop }),
  };
}

/** The verdict on digits `from` up to `to`, as a balanced tree of merges. */
export function mergeDigits(
  evaluator: Evaluator,
  [from, to]: readonly [number, number],
  onDigit: (digit: number) => Verdict,
  drop = 1,
): Verdict {
  if (to - from === 1) return onDigit(from);
  const middle = Math.ceil((from + to) / 2);
  const high = mergeDigits(evaluator, [middle, to], onDigit, drop);
  return merge(evaluator, high, mergeDigits(evaluator, [from, middle], onDigit, drop), drop);
}

/** The sign that a tie counts as. Under `ordinal`, a value follows its equals that came before it. */
export function tieSign(ordering: Ordering, opponentCameFirst: boolean): number {
  const { ties } = ordering;
  const follows = ties === "max" || (ties === "ordinal" && opponentCameFirst);
  return ties === "average" ? 0 : direction(ordering) * (follows ? 1 : -1);
}
