// From the noise of one rescale to the distance of a counted answer from its whole number.
import {
  encodingNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../evaluator/noise.ts";
import { CIRCUIT_BUDGET, outputFor } from "../statistics/budget.ts";
import { rankFactor } from "../statistics/frame.ts";
import { designStep, squaredMaskError } from "../statistics/step-design.ts";
import { type CountingBlueprint, type CountingJob, findsFirst, needsRanks, wantedRanks } from "./blueprint.ts";

/** The most that a rank may be off when a step function reads it. */
const RANK_BUDGET = 0.06;

/** The noise of a verdict. A merge multiplies errors by no more than 1, so they add up in squares. */
function verdictNoise({ digitParts }: CountingJob, ring: number, width: number): { deviation: number; margin: number } {
  // Each bit brings its input's noise, its mask's rescale and two merges. At two primes a level, only the mask's encoding counts.
  return width === 1
    ? { deviation: (Math.sqrt(6 * digitParts) * rescaleNoise(ring)) / PRIME_SCALE, margin: LAPLACE_MARGIN }
    : { deviation: (Math.sqrt(digitParts) * encodingNoise(ring)) / PRIME_SCALE, margin: GAUSSIAN_MARGIN };
}

function tallyError(job: CountingJob, ring: number, width: number): number {
  const { grid, tiles, count } = job;
  const { deviation, margin } = verdictNoise(job, ring, width);
  // All values may share one level, whose sign then counts that many times. Settling ties adds `equal` as often.
  const usesEqual = job.demands.some((demand) => needsRanks(demand) && demand.ties !== "average");
  const ofSigns = count * margin * (usesEqual ? 2 : 1);
  const ofHistogram = Math.sqrt(tiles) * sumMargin(grid.rows * grid.columns);
  const ofSums = (Math.sqrt(tiles + 1) * sumMargin(grid.columns) * rescaleNoise(ring)) / PRIME_SCALE;
  return deviation * (ofSigns + ofHistogram) + ofSums;
}

/** The size of all the slots of one group's results together, at most. */
function totalSize({ demands, count, instances, tiles, grid, indexBase }: CountingJob): number {
  const sizes = demands.flatMap((demand) => [
    demand.ranksResult === undefined ? 0 : rankFactor(demand) * count ** 2,
    demand.firstResults.length * indexBase,
    ...demand.blends.map(({ own, upward, ranks }) => (own + upward) * ranks.length * tiles * grid.columns),
  ]);
  return instances * sizes.reduce((sum, size) => sum + size, 0);
}

function designValueStep(job: CountingJob, ring: number, width: number): CountingBlueprint["valueStep"] {
  const { grid, tiles, count, demands } = job;
  const weight = Math.max(...demands.flatMap(({ blends }) => blends.map(({ own, upward }) => own + upward)));
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  // A strict verdict is one sign, and any other a sign less `equal`: half of that error counts.
  const rankError = sumMargin(grid.rows) * verdictNoise(job, ring, width).deviation;
  const errorOfSum = (bias: number, deviation: number): number =>
    tiles * grid.columns * bias + Math.sqrt(tiles) * sumMargin(grid.columns) * Math.hypot(deviation, sigma);
  return designStep({
    ring,
    lastRank: count + 1,
    thresholds: demands.flatMap((demand) => [...wantedRanks(demand)].map((rank) => rank + 0.5)),
    rankError,
    imaginaryError: rankError,
    largestTally: grid.rows,
    everywhere: true,
    accepts: ({ bias, deviation }) => (weight * errorOfSum(bias, deviation)) / 2 <= CIRCUIT_BUDGET,
  });
}

function designFirstStep(job: CountingJob, ring: number, width: number): CountingBlueprint["firstStep"] {
  const { grid, count, indexBase } = job;
  const rankError = tallyError(job, ring, width) / 2;
  return designStep({
    ring,
    lastRank: count,
    thresholds: [1.5],
    rankError,
    imaginaryError: rankError,
    // The columns that hold no tally have parts of two.
    largestTally: 2 * count,
    accepts: ({ bias, deviation }) =>
      (indexBase / 2) * squaredMaskError({ bias: bias / 2, deviation: deviation / 2 }, grid.rows) <= CIRCUIT_BUDGET,
  });
}

/** Undefined if no polynomials keep this job within the budget. */
export function designCounting(job: CountingJob, ring: number): CountingBlueprint | undefined {
  const { demands, count, tiles, grid } = job;
  const picksValues = demands.some(({ blends }) => blends.length > 0);
  const picksFirst = demands.some(findsFirst);
  const budgets = demands
    .filter(needsRanks)
    .map((demand) => (findsFirst(demand) ? 2 * RANK_BUDGET : (2 * CIRCUIT_BUDGET) / rankFactor(demand)));
  const width = [1, 2].find((primes) => tallyError(job, ring, primes) <= Math.min(...budgets));
  if (!width) return undefined;

  const valueStep = picksValues ? designValueStep(job, ring, width) : undefined;
  const firstStep = picksFirst ? designFirstStep(job, ring, width) : undefined;
  if ((picksValues && !valueStep) || (picksFirst && !firstStep)) return undefined;
  const terms = Math.max(budgets.length > 0 ? count : 0, picksValues ? tiles * grid.columns : 0);
  const output = outputFor({ meanSize: totalSize(job) / (ring / 2), terms, outlets: 2, covered: false });
  return { ...job, method: "counting", width, valueStep, firstStep, output };
}
