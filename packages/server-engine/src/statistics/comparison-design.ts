// Chooses the sign with which digits are compared in pairs.

import type { SignStage } from "../approximation/sign.ts";
import { type Accuracy, designSign, HEADROOM } from "../approximation/sign-design.ts";
import {
  freshNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../evaluator/noise.ts";
import type { Brief } from "./brief.ts";
import type { Geometry } from "./frame.ts";

/** No sign is quieter than this many rescales, which rules some layouts out without a search. */
export const LEAST_GAIN = 1.5;
/** With more imaginary noise in a rank than this, a key to remove it costs less than a step function that bears it. */
export const MAX_IMAGINARY_RANK = 0.06;

export interface ComparisonGoal {
  readonly ring: number;
  readonly geometry: Geometry;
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

/** What a digit is divided by, so that every difference, offset included, stays within the headroom. */
export function digitSpan({ layout }: Geometry): number {
  return layout.base / HEADROOM;
}

/** A bound on an input's own noise. Differences are at twice the scale of a prime. */
export function inputNoise({ encryption }: Brief, ring: number): number {
  return (
    (encryption === "public" ? LAPLACE_MARGIN * rescaleNoise(ring) : GAUSSIAN_MARGIN * freshNoise(ring)) / PRIME_SCALE
  );
}

function digitCount({ layout, digitParts }: Geometry): number {
  return layout.digitLanes * digitParts;
}

/** A bound on the error of a tally, given that of one digit's sign. */
function tallyError({ ring, geometry, blocks, usesEqual }: ComparisonGoal, { bias, deviation }: Accuracy): number {
  const digits = digitCount(geometry);
  const { rows } = geometry.grid;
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
  const { ring, geometry, blocks, strict, countError, ownNoise, sideNoise, budget } = goal;
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  if (tallyError(goal, { bias: 0, deviation: LEAST_GAIN * sigma }) > budget) return undefined;
  const hasTies = !strict || digitCount(geometry) > 1;
  const sign = designSign({
    gap: ((strict ? 0.5 : 1) - (countError ?? 0)) / digitSpan(geometry),
    inputNoise: ownNoise + LAPLACE_MARGIN * sideNoise,
    mayStartWide: countError !== undefined,
    // A side's noise returns in each tile that it is a side of.
    zero: hasTies ? { bias: ownNoise, deviation: sideNoise * Math.sqrt(blocks) } : undefined,
    rescaleNoise: sigma,
    accepts: (accuracy) => tallyError(goal, accuracy) <= budget,
  });
  return sign && { stages: sign.stages, rankNoise: tallyError(goal, { ...sign, bias: 0 }) / 2 };
}
