// The paper's two non-polynomial functions (its section 2.2), each with both of its approximations.
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import { degreeOf, interpolate, type Series } from "../approximation/series.ts";
import { evaluateComposite } from "../approximation/sign.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";

/** One Chebyshev polynomial of a degree, or g so many times and then f so many times. */
export type Approximation = { readonly degree: number } | { readonly f: number; readonly g: number };

/** What a tie gives: ½ (Cmp), 0 (Cmp_G) or 1 (Cmp_GE). The last two need the least distance between two values. */
export type TieRule = { readonly ties: "half" } | { readonly ties: "strict" | "non-strict"; readonly step: number };

export type Interval = readonly [number, number];

/** From "Efficient Homomorphic Comparison Methods with Optimal Complexity" (Cheon, Kim and Kim, 2020). */
const F = interpolate((x) => (35 * x - 35 * x ** 3 + 21 * x ** 5 - 5 * x ** 7) / 2 ** 4, 7);
const G = interpolate((x) => (4589 * x - 16577 * x ** 3 + 25614 * x ** 5 - 12860 * x ** 7) / 2 ** 10, 7);

/** Inputs are shrunk by this much, so that noise cannot push them off [−1, 1], where high degrees explode. */
const SHRINK = 1 - 2 ** -8;

function checkCounts(least: number, ...counts: number[]): void {
  if (counts.every((count) => Number.isInteger(count) && count >= least)) return;
  throw new RangeError(`An approximation takes whole numbers from ${least} up, not ${counts.join(" and ")}.`);
}

/** Polynomials in turn on (x − centre)/radius, which must lie in [−1, 1]. Scaling the input takes one more prime. */
function approximate(
  evaluator: Evaluator,
  x: Ciphertext,
  centre: number,
  radius: number,
  polynomials: readonly Series[],
): Ciphertext {
  const scale = seriesInputScale(evaluator, x.limbs - 1);
  const input = evaluator.combine(
    { terms: [[x, SHRINK / radius]], offset: (-centre * SHRINK) / radius },
    { drop: 1, scale },
  );
  return evaluateComposite(
    evaluator,
    input,
    polynomials.map((series) => ({ series, width: 1 })),
  );
}

/** The polynomials of a step from 0 to 1 at the origin. */
function stepPolynomials(approximation: Approximation): Series[] {
  if ("degree" in approximation) {
    checkCounts(1, approximation.degree);
    // An even number of nodes keeps them off the jump.
    return [interpolate((x) => (Math.sign(x) + 1) / 2, (approximation.degree - 1) | 1)];
  }
  checkCounts(1, approximation.f);
  checkCounts(0, approximation.g);
  const last = F.map((coefficient, k) => (coefficient + (k === 0 ? 1 : 0)) / 2);
  return [...Array(approximation.g).fill(G), ...Array(approximation.f - 1).fill(F), last];
}

/** Cmp: 1 where x > y and 0 where x < y, for values in [0, 1]. */
export function compare(
  evaluator: Evaluator,
  x: Ciphertext,
  y: Ciphertext,
  approximation: Approximation,
  rule: TieRule = { ties: "half" },
): Ciphertext {
  if (rule.ties !== "half" && !(rule.step > 0)) {
    throw new RangeError(`A ${rule.ties} comparison needs the least distance between two values, not ${rule.step}.`);
  }
  const jump = rule.ties === "half" ? 0 : rule.ties === "strict" ? rule.step / 2 : -rule.step / 2;
  return approximate(evaluator, evaluator.subtract(x, y), jump, 1 + Math.abs(jump), stepPolynomials(approximation));
}

/** Ind: 1 where x lies in `interval`, and 0 elsewhere in `domain`. */
export function indicator(
  evaluator: Evaluator,
  x: Ciphertext,
  interval: Interval,
  domain: Interval,
  approximation: Approximation,
): Ciphertext {
  const [[from, to], [low, high]] = [interval, domain];
  if ("degree" in approximation) {
    checkCounts(1, approximation.degree);
    const [centre, radius] = [(low + high) / 2, (high - low) / 2];
    const inside = (u: number): number =>
      Number(Math.abs(centre + (u * radius) / SHRINK - (from + to) / 2) <= (to - from) / 2);
    const series = interpolate(inside, approximation.degree);
    if (degreeOf(series) < 1) {
      throw new RangeError(
        `At degree ${approximation.degree}, the indicator of [${from}, ${to}] is constant on [${low}, ${high}]. Use a higher degree, or another interval.`,
      );
    }
    return approximate(evaluator, x, centre, radius, [series]);
  }
  const above = (edge: number): Ciphertext =>
    approximate(evaluator, x, edge, Math.max(high - edge, edge - low), stepPolynomials(approximation));
  return evaluator.multiply(above(from), evaluator.combine({ terms: [[above(to), -1]], offset: 1 }));
}
