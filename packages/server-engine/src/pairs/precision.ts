// From the noise of one rescale to the distance of a picked answer from its whole number.
import { type Accuracy, designSign, type SignDesign } from "../approximation/sign-design.ts";
import type { Shape } from "../evaluator/evaluator.ts";
import {
  freshNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../evaluator/noise.ts";
import type { Brief } from "../statistics/brief.ts";
import { CIRCUIT_BUDGET, COVER_NOISE, outputFor } from "../statistics/budget.ts";
import { type Geometry, rankFactor, type Source } from "../statistics/frame.ts";
import type { StepFunction } from "../statistics/step.ts";
import { designStep, squaredMaskError } from "../statistics/step-design.ts";
import type { Wish } from "../statistics/wishes.ts";
import { totalSize } from "./answers.ts";
import { type Arrangement, digitSpan, opponentBlocks, type PairBlueprint } from "./blueprint.ts";

/**
 * The most that a rank may be off when a step function reads it; the rest of half a rank is that function's gap.
 * The first is the cheapest. The others serve the longest and widest inputs, whose noise alone exceeds it.
 */
const RANK_BUDGETS = [0.15, 0.3, 0.42];
/** With more imaginary noise in a rank than this, a key to remove it costs less than a step function that bears it. */
const MAX_IMAGINARY_RANK = 0.06;
/** The noise of a category's count, in counts. */
const COUNT_NOISE = 0.04;
/** No sign is quieter than this many rescales, which rules some layouts out without a search. */
const LEAST_GAIN = 1.5;

type Job = Geometry & Arrangement;

interface Terms {
  readonly request: Brief;
  readonly ring: number;
  readonly rankBudget: number;
}

function circuitBudget({ storage }: Brief): number {
  return storage?.contributed ? CIRCUIT_BUDGET - COVER_NOISE : CIRCUIT_BUDGET;
}

function outputOf(job: Job, wishes: readonly Wish[], { request, ring }: Terms): Shape {
  return outputFor({
    meanSize: totalSize(job, wishes) / (ring / 2),
    terms: job.count,
    outlets: job.sheets.reduce((sum, sheet) => sum + sheet.payloads.length + sheet.masks.length, 0),
    covered: request.storage?.contributed === true,
  });
}

function isStrict(job: Job): boolean {
  const [{ ties }, ...others] = job.orderings;
  // Under `min` and `max`, a tie counts the same for both sides, so one sign cannot serve both.
  return others.length === 0 && (ties === "ordinal" || (ties !== "average" && opponentBlocks(job) === 1));
}

/** A bound on the error of a tally, given that of one digit's sign. */
function tallyError(job: Job, { bias, deviation }: Accuracy, sigma: number): number {
  const digits = job.layout.digitLanes * job.digitParts;
  const usesEqual = !isStrict(job) && job.orderings.some(({ ties }) => ties !== "average");
  // Equal digits pass their errors on, and `equal` doubles that of its sign.
  const gain = (digits > 1 ? digits + 2 : 1) + (usesEqual ? 2 : 0);
  const noiseGain = Math.sqrt(digits > 1 ? digits + 8 : 1) + (usesEqual ? 2 : 0);
  // The merges, and the rotations of the sums, add a rescale's noise each.
  const noise = Math.hypot(noiseGain * deviation, sigma * Math.sqrt(3 * digits + 1));
  const blocks = opponentBlocks(job);
  return blocks * job.grid.rows * gain * bias + Math.sqrt(blocks) * sumMargin(job.grid.rows) * noise;
}

function designComparison(job: Job, source: Source, { request, ring, rankBudget }: Terms): SignDesign | undefined {
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const strict = isStrict(job);
  const budgets = job.orderings.map((ordering, index) =>
    job.sheets.some((sheet) => sheet.ordering === index)
      ? 2 * rankBudget
      : (2 * circuitBudget(request)) / rankFactor(ordering),
  );
  const budget = Math.min(...budgets);
  if (tallyError(job, { bias: 0, deviation: LEAST_GAIN * sigma }, sigma) > budget) return undefined;
  // Differences are at twice the scale of a prime. A value's own noise is the same against all its opponents.
  const own =
    request.encryption === "public" ? LAPLACE_MARGIN * sigma : (GAUSSIAN_MARGIN * freshNoise(ring)) / PRIME_SCALE;
  const rescaled = source.kind === "numbers" && job.layout.period === 1 ? sigma / 2 : sigma / Math.SQRT2;
  const hasTies = !strict || job.layout.digitLanes * job.digitParts > 1;
  return designSign({
    gap: ((strict ? 0.5 : 1) - (source.kind === "categories" ? COUNT_NOISE : 0)) / digitSpan(job),
    inputNoise: own + LAPLACE_MARGIN * rescaled,
    mayStartWide: source.kind === "categories",
    // A side's noise returns in each tile that it is a side of.
    zero: hasTies ? { bias: own, deviation: rescaled * Math.sqrt(opponentBlocks(job)) } : undefined,
    rescaleNoise: sigma,
    accepts: (accuracy) => tallyError(job, accuracy, sigma) <= budget,
  });
}

/** Bounds the error of anything that the sheets pick, given that of the step function. */
function pickError(job: Job, request: Brief, sigma: number): (accuracy: Accuracy) => number {
  const weights = job.sheets.map(({ ownWeights, upwardWeights }) =>
    ownWeights.reduce((most, own, row) => Math.max(most, own + upwardWeights[row + 1]), 0),
  );
  const valueWeight = Math.max(...weights, request.storage?.blendWeight ?? 0);
  const indexSize = job.sheets.some(({ indexed }) => indexed.length > 0) ? job.indexBase / 2 : 1;
  const digitNoise = LAPLACE_MARGIN * sigma * digitSpan(job) * (request.encryption === "public" ? 1 : 0.5);
  return ({ bias, deviation }) => {
    const noise = Math.hypot(deviation, sigma) * Math.sqrt(job.layout.digitLanes / 2);
    const maskError = squaredMaskError({ bias, deviation: noise }, job.count);
    return Math.max(indexSize * maskError, valueWeight * ((maskError * job.layout.base) / 2 + digitNoise));
  };
}

function stepFor(job: Job, { request, ring, rankBudget }: Terms, imaginaryError: number): StepFunction | undefined {
  if (job.sheets.length === 0) return { unit: 0, offset: 0, stages: [] };
  const errorOf = pickError(job, request, rescaleNoise(ring) / PRIME_SCALE);
  return designStep({
    ring,
    lastRank: job.count,
    thresholds: job.sheets.flatMap(({ thresholds }) => thresholds),
    rankError: rankBudget,
    imaginaryError,
    largestTally: opponentBlocks(job) * job.grid.rows,
    accepts: (accuracy) => errorOf(accuracy) <= circuitBudget(request),
  });
}

/** Chooses the polynomials. Undefined if no polynomials keep this layout within the budget. */
export function designPairs(
  job: Job,
  source: Source,
  request: Brief,
  wishes: readonly Wish[],
  ring: number,
): PairBlueprint | undefined {
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const picks = job.sheets.length > 0;
  if (picks && pickError(job, request, sigma)({ bias: 0, deviation: LEAST_GAIN * sigma }) > circuitBudget(request))
    return undefined;
  for (const rankBudget of picks ? RANK_BUDGETS : [0]) {
    const terms = { request, ring, rankBudget };
    const comparison = designComparison(job, source, terms);
    if (!comparison) continue;
    const rankNoise = tallyError(job, { ...comparison, bias: 0 }, sigma) / 2;
    const realTallies = picks && rankNoise > MAX_IMAGINARY_RANK;
    const step = stepFor(job, terms, realTallies ? LAPLACE_MARGIN * sigma : rankNoise);
    const output = outputOf(job, wishes, terms);
    return (
      step && {
        ...job,
        method: "pairs",
        source,
        comparison: comparison.stages,
        strict: isStrict(job),
        realTallies,
        step,
        output,
      }
    );
  }
  return undefined;
}
