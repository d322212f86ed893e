import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";

/**
 * numerator/denominator by Goldschmidt's method, for a denominator in (0, bound], or 0 if both are 0.
 * With e = 1 − denominator/bound, the relative error is e^(2^rounds). It takes rounds + 1 primes.
 */
export function divide(
  evaluator: Evaluator,
  numerator: Ciphertext,
  denominator: Ciphertext,
  bound: number,
  rounds: number,
): Ciphertext {
  const scale = evaluator.divisor(Math.min(numerator.limbs, denominator.limbs) - 1);
  let quotient = evaluator.multiplyPlain(numerator, 1 / bound, scale);
  let error = evaluator.combine({ terms: [[denominator, -1 / bound]], offset: 1 }, { drop: 1, scale });
  for (let round = 0; round < rounds; round++) {
    quotient = evaluator.multiply(quotient, evaluator.addPlain(error, 1));
    if (round + 1 < rounds) error = evaluator.multiply(error, error);
  }
  return quotient;
}
