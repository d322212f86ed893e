// Compare: the sign of a difference, digit by digit. Each digit gets its sign from a composite polynomial, or, if it
// is a bit against a public one, from a linear function. The digits then merge in a tree, the highest deciding first.

import { evaluateComposite, type SignStage } from "../approximation/sign.ts";
import { type Accuracy, designSign } from "../approximation/sign-design.ts";
import { digitSpan, type Packing } from "../circuit/packing.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import {
  encodingNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../evaluator/noise.ts";
import type { Verdict } from "./verdict.ts";

/** For a difference within ±`HEADROOM`, or with no stages for one of bits. `sign` has the depth of the composite, and `equal` one more. */
export function compareDigit(evaluator: Evaluator, difference: Ciphertext, stages: readonly SignStage[]): Verdict {
  const sign = evaluateComposite(evaluator, difference, stages);
  return { sign, equal: evaluator.combine({ products: [[sign, evaluator.negate(sign)]], offset: 1 }, { drop: 1 }) };
}

/** The noise of a comparison of `bits` bits with public ones. A merge multiplies errors by at most 1, so they add in squares. */
export function bitComparisonNoise(bits: number, ring: number, width: number): { deviation: number; margin: number } {
  // Each bit brings its input's noise, its mask's rescale and two merges. At two primes a level, only the mask's encoding counts.
  return width === 1
    ? { deviation: (Math.sqrt(6 * bits) * rescaleNoise(ring)) / PRIME_SCALE, margin: LAPLACE_MARGIN }
    : { deviation: (Math.sqrt(bits) * encodingNoise(ring)) / PRIME_SCALE, margin: GAUSSIAN_MARGIN };
}

/** No sign is quieter than this many rescales, which rules some layouts out without a search. */
export const LEAST_GAIN = 1.5;
/** With more imaginary noise in a rank than this, a key to remove it costs less than a step function that bears it. */
export const MAX_IMAGINARY_RANK = 0.06;

export interface ComparisonGoal {
  readonly ring: number;
  readonly packing: Packing;
  /** Of opponents, whose signs a tally adds up. */
  readonly blocks: number;
  /** Whether half a step on the lowest digit breaks ties. */
  readonly strict: boolean;
  /** Whether ties are settled afterwards, by `equal`. */
  readonly usesEqual: boolean;
  /** A bound on the error of a digit that is a count, in counts. Only such digits can come at two primes' scale. */
  readonly countError?: number | undefined;
  /** In a difference: a bound on the values' own noise, which is the same against all opponents, and the deviation of the rest. */
  readonly ownNoise: number;
  readonly sideNoise: number;
  /** For the error of a tally. */
  readonly budget: number;
}

function digitCount({ layout, digitParts }: Packing): number {
  return layout.digitLanes * digitParts;
}

/** A bound on the error of a tally, given that of one digit's sign. */
function tallyError({ ring, packing, blocks, usesEqual }: ComparisonGoal, { bias, deviation }: Accuracy): number {
  const digits = digitCount(packing);
  const { rows } = packing.grid;
  // Equal digits pass their errors on, and `equal` doubles that of its sign.
  const gain = (digits > 1 ? digits + 2 : 1) + (usesEqual ? 2 : 0);
  const noiseGain = Math.sqrt(digits > 1 ? digits + 8 : 1) + (usesEqual ? 2 : 0);
  // The merges, and the rotations of the sums, add a rescale's noise each.
  const noise = Math.hypot(noiseGain * deviation, (rescaleNoise(ring) / PRIME_SCALE) * Math.sqrt(3 * digits + 1));
  return blocks * rows * gain * bias + Math.sqrt(blocks) * sumMargin(rows) * noise;
}

/** Also bounds the noise of a rank. Undefined if no sign keeps the budget. */
export function designComparison(
  goal: ComparisonGoal,
): { stages: readonly SignStage[]; rankNoise: number } | undefined {
  const { ring, packing, blocks, strict, countError, ownNoise, sideNoise, budget } = goal;
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  if (tallyError(goal, { bias: 0, deviation: LEAST_GAIN * sigma }) > budget) return undefined;
  const hasTies = !strict || digitCount(packing) > 1;
  const sign = designSign({
    gap: ((strict ? 0.5 : 1) - (countError ?? 0)) / digitSpan(packing),
    inputNoise: ownNoise + LAPLACE_MARGIN * sideNoise,
    mayStartWide: countError !== undefined,
    // A side's noise returns in each tile that it is a side of.
    zero: hasTies ? { bias: ownNoise, deviation: sideNoise * Math.sqrt(blocks) } : undefined,
    rescaleNoise: sigma,
    accepts: (accuracy) => tallyError(goal, accuracy) <= budget,
  });
  return sign && { stages: sign.stages, rankNoise: tallyError(goal, { ...sign, bias: 0 }) / 2 };
}
