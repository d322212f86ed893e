// From the noise of one rescale to the distance of a picked answer from its whole number.
import type { Accuracy } from "../approximation/sign-design.ts";
import type { Shape } from "../evaluator/evaluator.ts";
import { LAPLACE_MARGIN, PRIME_SCALE, rescaleNoise } from "../evaluator/noise.ts";
import type { Brief } from "../statistics/brief.ts";
import { CIRCUIT_BUDGET, COVER_NOISE, outputFor } from "../statistics/budget.ts";
import {
  designComparison,
  digitSpan,
  inputNoise,
  LEAST_GAIN,
  MAX_IMAGINARY_RANK,
} from "../statistics/comparison-design.ts";
import { type Geometry, rankFactor, type Source } from "../statistics/frame.ts";
import type { StepFunction } from "../statistics/step.ts";
import { designStep, squaredMaskError } from "../statistics/step-design.ts";
import type { Wish } from "../statistics/wishes.ts";
import { totalSize } from "./answers.ts";
import { type Arrangement, opponentBlocks, type PairBlueprint } from "./blueprint.ts";

/**
 * The most that a rank may be off when a step function reads it; the rest of half a rank is that function's gap.
 * The first is the cheapest. The others serve the longest and widest inputs, whose noise alone exceeds it.
 */
const RANK_BUDGETS = [0.15, 0.3, 0.42];
/** The noise of a category's count, in counts. */
const COUNT_NOISE = 0.04;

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

function comparisonFor(
  job: Job,
  source: Source,
  { request, ring, rankBudget }: Terms,
): ReturnType<typeof designComparison> {
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const strict = isStrict(job);
  const budgets = job.orderings.map((ordering, index) =>
    job.sheets.some((sheet) => sheet.ordering === index)
      ? 2 * rankBudget
      : (2 * circuitBudget(request)) / rankFactor(ordering),
  );
  return designComparison({
    ring,
    geometry: job,
    blocks: opponentBlocks(job),
    strict,
    usesEqual: !strict && job.orderings.some(({ ties }) => ties !== "average"),
    countError: source.kind === "categories" ? COUNT_NOISE : undefined,
    ownNoise: inputNoise(request, ring),
    sideNoise: source.kind === "numbers" && job.layout.period === 1 ? sigma / 2 : sigma / Math.SQRT2,
    budget: Math.min(...budgets),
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
    const comparison = comparisonFor(job, source, terms);
    if (!comparison) continue;
    const { rankNoise } = comparison;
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
