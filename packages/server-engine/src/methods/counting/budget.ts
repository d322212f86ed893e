// Puts the errors of compare, step, one-hot, pick and blend together, and chooses polynomials that keep the budget.

import { PRIME_SCALE, rescaleNoise, sumMargin } from "../../evaluator/noise.ts";
import { blendError } from "../../gadgets/blend.ts";
import { bitComparisonNoise } from "../../gadgets/compare.ts";
import { CIRCUIT_BUDGET, outputFor } from "../../gadgets/emit.ts";
import { squaredMaskError } from "../../gadgets/one-hot.ts";
import { pickError } from "../../gadgets/pick.ts";
import { designStep } from "../../gadgets/step.ts";
import { rankFactor } from "../../query/ordering.ts";
import { type CountingConfig, type CountingJob, findsFirst, needsRanks, wantedRanks } from "./config.ts";

/** The most that a rank may be off when a step function reads it. */
const RANK_BUDGET = 0.06;

function tallyError(job: CountingJob, ring: number, width: number): number {
  const { grid, tiles, count } = job;
  const { deviation, margin } = bitComparisonNoise(job.digitParts, ring, width);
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

function designValueStep(job: CountingJob, ring: number, width: number): CountingConfig["valueStep"] {
  const { grid, tiles, count, demands } = job;
  const weight = Math.max(...demands.flatMap(({ blends }) => blends.map(({ own, upward }) => own + upward)));
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  // A strict comparison is one sign, and any other a sign less `equal`: half of that error counts.
  const rankError = sumMargin(grid.rows) * bitComparisonNoise(job.digitParts, ring, width).deviation;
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
    accepts: ({ bias, deviation }) => blendError(weight, errorOfSum(bias, deviation) / 2) <= CIRCUIT_BUDGET,
  });
}

function designFirstStep(job: CountingJob, ring: number, width: number): CountingConfig["firstStep"] {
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
      pickError(squaredMaskError({ bias: bias / 2, deviation: deviation / 2 }, grid.rows), indexBase) <= CIRCUIT_BUDGET,
  });
}

/** Undefined if no polynomials keep this job within the budget. */
export function designCounting(job: CountingJob, ring: number): CountingConfig | undefined {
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
  const output = outputFor({ meanSize: totalSize(job) / (ring / 2), terms, destinations: 2, covered: false });
  return { ...job, method: "counting", width, valueStep, firstStep, output };
}
