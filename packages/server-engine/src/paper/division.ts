import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";

/** The scale at `limbs` from which squarings end at the scale of a prime. From any other, its drift doubles each time. */
function scaleForSquarings(evaluator: Evaluator, limbs: number, squarings: number): number {
  let scale = evaluator.divisor(limbs - squarings);
  for (let level = limbs - squarings + 1; level <= limbs; level++) scale = Math.sqrt(scale * evaluator.divisor(level));
  return scale;
}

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
  if (!(bound > 0 && Number.isInteger(rounds) && rounds >= 1)) {
    throw new RangeError(`Division takes a positive bound and whole rounds from 1 up, not ${bound} and ${rounds}.`);
  }
  const limbs = Math.min(numerator.limbs, denominator.limbs);
  const target = { limbs, drop: 1, scale: scaleForSquarings(evaluator, limbs - 1, rounds) };
  let quotient = evaluator.combine({ terms: [[numerator, 1 / bound]] }, target);
  let error = evaluator.combine({ terms: [[denominator, -1 / bound]], offset: 1 }, target);
  for (let round = 0; round < rounds; round++) {
    quotient = evaluator.multiply(quotient, evaluator.addPlain(error, 1));
    if (round + 1 < rounds) error = evaluator.multiply(error, error);
  }
  return quotient;
}
