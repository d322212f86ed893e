// Tells one value just beyond 1 from all of [−1, 1]. Outside that interval, each doubling of a Chebyshev degree
// widens the gap fourfold for one multiplication, where a level of a sign only doubles it.
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";

/** T_(2^doublings), turned over and fitted into [−1, 1]: (threshold − T)/radius. */
export interface Edge {
  readonly doublings: number;
  readonly threshold: number;
  readonly radius: number;
}

/** Imaginary noise can lift a polynomial this far above its real maximum. */
const CEILING = 1.05;

/** For an outlier in [near, far], beyond 1. The result then has a size in [gap, headroom], negative for the outlier. */
export function designEdge(
  doublings: number,
  near: number,
  far: number,
  headroom: number,
): Edge & { readonly gap: number; readonly slope: number } {
  const [low, high] = [near, far].map((x) => Math.cosh(2 ** doublings * Math.acosh(x)));
  const threshold = (CEILING + low) / 2;
  const radius = Math.max(threshold + CEILING, high - threshold) / headroom;
  // The steepest that it gets, which is at the far end.
  const slope = (2 ** doublings * Math.sqrt((high ** 2 - 1) / (far ** 2 - 1))) / radius;
  return { doublings, threshold, radius, gap: (low - threshold) / radius, slope };
}

/** The scale for an input with this many limbs, under which the squarings end at `scale`. */
export function edgeInputScale(
  evaluator: Evaluator,
  { doublings, radius }: Edge,
  limbs: number,
  scale: number,
): number {
  let needed = scale / (2 * radius);
  for (let level = limbs - doublings + 1; level <= limbs; level++)
    needed = Math.sqrt(needed * evaluator.divisor(level));
  return 2 * needed;
}

export function evaluateEdge(evaluator: Evaluator, x: Ciphertext, { doublings, threshold, radius }: Edge): Ciphertext {
  // With U = 2·T, a doubling is U² − 2.
  let u = evaluator.times(x, 2);
  for (let i = 0; i < doublings; i++) u = evaluator.combine({ products: [[u, u]], offset: -2 }, { drop: 1 });
  return evaluator.times(evaluator.combine({ terms: [[u, -1]], offset: 2 * threshold }), 1 / (2 * radius));
}
