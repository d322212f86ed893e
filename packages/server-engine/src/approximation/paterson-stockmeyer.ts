import type { Ciphertext, Combination, Evaluator } from "../evaluator/evaluator.ts";
import { degreeOf, divide, type Series, scaleSeries } from "./series.ts";

export interface SeriesOptions {
  /** The scale of the result; by default, that of the input. */
  readonly scale?: number;
  /** Primes spent on each level. Two give about 60 bits of precision. */
  readonly width?: number;
}

export function depthOf(degree: number): number {
  return Math.ceil(Math.log2(degree + 1));
}

/** The best scale for an input with this many limbs: under it, the scales of all the powers stay put. */
export function seriesInputScale(evaluator: Evaluator, limbs: number, width = 1): number {
  return 2 * evaluator.divisor(limbs, width);
}

/** Uₖ = 2·Tₖ, made on demand. With that factor, U_(a+b) = U_a·U_b − U_(a−b) needs no doubling. */
function powersOf(evaluator: Evaluator, x: Ciphertext, width: number): (k: number) => Ciphertext {
  const known = new Map([[1, evaluator.times(x, 2)]]);
  return function power(k: number): Ciphertext {
    let result = known.get(k);
    if (!result) {
      const a = 2 ** (depthOf(k - 1) - 1);
      const b = k - a;
      const rest: Combination = a === b ? { offset: -2 } : { terms: [[power(a - b), -1]] };
      result = evaluator.combine({ products: [[power(a), power(b)]], ...rest }, { drop: width });
      known.set(k, result);
    }
    return result;
  };
}

/**
 * A Chebyshev series of degree d ≥ 1 at x in [−1, 1], in the optimal ⌈log2(d + 1)⌉ levels and O(√d) multiplications.
 *
 * Scales are set from the top down, so that each sum meets at one scale exactly, and the products down a chain of
 * remainders share one relinearisation.
 */
export function evaluateSeries(
  evaluator: Evaluator,
  x: Ciphertext,
  series: Series,
  { scale = x.scale, width = 1 }: SeriesOptions = {},
): Ciphertext {
  const depth = depthOf(degreeOf(series));
  const babySteps = 2 ** Math.max(1, Math.floor(depth / 2));
  const power = powersOf(evaluator, x, width);
  const limbsOfPower = (k: number): number => x.limbs - width * depthOf(k - 1);

  function expand(part: Series, limbs: number, sumScale: number): Required<Combination> {
    const degree = degreeOf(part);
    if (degree <= 1 || (degree < babySteps && limbsOfPower(degree) >= limbs)) {
      const terms = part.flatMap((c, k) => (k > 0 && c !== 0 ? [[power(k), c / 2] as const] : []));
      return { products: [], terms, offset: part[0] };
    }
    const g = 2 ** (depthOf(degree) - 1);
    const { quotient, remainder } = divide(part, g);
    const giant = power(g);
    const factor = degree > g && evaluate(scaleSeries(quotient, 0.5), limbs, sumScale / giant.scale);
    const rest = expand(remainder, limbs, sumScale);
    if (factor) return { ...rest, products: [[factor, giant], ...rest.products] };
    return { ...rest, terms: [[giant, quotient[0] / 2], ...rest.terms] };
  }

  function evaluate(part: Series, resultLimbs: number, resultScale: number): Ciphertext {
    const limbs = resultLimbs + width;
    const sum = expand(part, limbs, resultScale * evaluator.divisor(limbs, width));
    return evaluator.combine(sum, { limbs, drop: width, scale: resultScale });
  }

  return evaluate(series, x.limbs - width * depth, scale);
}
