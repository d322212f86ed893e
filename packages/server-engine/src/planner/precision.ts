// The error budget: from the noise of one rescale to the distance of a decrypted slot from its whole number.

import { designEdge } from "../approximation/edge.ts";
import {
  type Accuracy,
  designSign,
  HEADROOM,
  PRIME_COST,
  type SignDesign,
  type SignGoal,
} from "../approximation/sign-design.ts";
import type { Shape } from "../evaluator/evaluator.ts";
import {
  encodingNoise,
  freshNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../evaluator/noise.ts";
import { totalSize } from "../statistics/answers.ts";
import {
  type Arrangement,
  type Blueprint,
  digitSpan,
  type Geometry,
  opponentBlocks,
  rankFactor,
  type Source,
  type StepFunction,
} from "../statistics/blueprint.ts";
import type { Wish } from "../statistics/wishes.ts";
import type { Brief } from "./brief.ts";

/** The most that the circuit may leave in a result's slot. Rounding is right below 0.5. */
const CIRCUIT_BUDGET = 0.33;
/** An organiser's answers leave most of that to the noise that covers the rest. */
export const COVER_NOISE = 0.25;
/** What the last mask and rescale may add to that. */
const OUTPUT_BUDGET = 0.05;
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

const EDGE_DOUBLINGS = [1, 2, 3, 4, 5, 6];
/** The squarings' scales shrink by the radius, and with a larger one their noise would outgrow its allowance. */
const MAX_EDGE_RADIUS = 8;

/** A result that is small enough fits one prime at this scale, which makes the whole chain one prime shorter. */
const NARROW_SCALE = 2 ** 25;
const NARROW_MEAN_SIZE = 8;
/** The last mask's noise multiplies what it clears, which grows with the count and with the outlets. */
const NARROW_COUNT = 256;
const NARROW_OUTLETS = 8;
const WIDE_SCALE = 2 ** 40;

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
  const meanSize = totalSize(job, wishes) / (ring / 2);
  const outlets = job.sheets.reduce((sum, sheet) => sum + sheet.payloads.length + sheet.masks.length, 0);
  // Re-randomising an organiser's result would be too noisy at the narrow scale.
  if (
    !request.storage?.contributed &&
    meanSize <= NARROW_MEAN_SIZE &&
    job.count <= NARROW_COUNT &&
    outlets <= NARROW_OUTLETS
  ) {
    return { limbs: 1, scale: NARROW_SCALE };
  }
  return { limbs: 2, scale: Math.min(WIDE_SCALE, PRIME_SCALE ** 2 / 8 / meanSize) };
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
    const worst = bias + LAPLACE_MARGIN * noise;
    // The 1 of a mask keeps twice its error through the squaring, and each 0 only the square.
    const maskError = 2 * worst + worst ** 2 + job.count * (bias + 2 * noise) ** 2;
    return Math.max(indexSize * maskError, valueWeight * ((maskError * job.layout.base) / 2 + digitNoise));
  };
}

type StepDesign = StepFunction & { readonly cost: number };

/** A sign straight on the distance from the threshold. Half a rank of room is left for the ranks' own error. */
function plainStep(
  job: Job,
  goal: Omit<SignGoal, "gap">,
  rankBudget: number,
  rankNoise: number,
): StepDesign | undefined {
  const reaches = job.sheets.map(({ thresholds }) =>
    Math.max(...thresholds.map((at) => Math.max(at - 1, job.count - at))),
  );
  const unit = HEADROOM / (Math.max(...reaches) + 0.5);
  const sign = designSign({ ...goal, gap: (0.5 - rankBudget) * unit, imaginaryNoise: rankNoise * unit });
  return sign && { unit, offset: 0, stages: sign.stages, cost: sign.cost };
}

/** For the first rank alone: all others go into [−1, 1], counting down, and the first lands just beyond 1. */
function edgeSteps(job: Job, goal: Omit<SignGoal, "gap">, rankBudget: number, rankNoise: number): StepDesign[] {
  // The squarings' own noise weighs like this much more at the input.
  const margin = goal.inputNoise + (LAPLACE_MARGIN * goal.rescaleNoise) / 2;
  const size = (2 - 2 * margin) / (Math.max(2, job.count) - 2 + 2 * rankBudget + 0.5);
  const at = (rank: number): number => 1 - margin + (2 - rankBudget - rank) * size;
  const [near, far] = [at(1 + rankBudget) - margin, at(1 - rankBudget) + margin];
  return EDGE_DOUBLINGS.flatMap((doublings) => {
    const edge = designEdge(doublings, near, far, HEADROOM);
    if (!(edge.gap > 0 && edge.radius < MAX_EDGE_RADIUS)) return [];
    const sign = designSign({
      ...goal,
      gap: edge.gap,
      imaginaryNoise: edge.slope * Math.hypot(margin, rankNoise * size),
      inputNoise: LAPLACE_MARGIN * goal.rescaleNoise,
      mayStartWide: false,
    });
    return sign
      ? [{ unit: -size, offset: at(1.5), edge, stages: sign.stages, cost: sign.cost + doublings * (1 + PRIME_COST) }]
      : [];
  });
}

function designStep(job: Job, { request, ring, rankBudget }: Terms, rankNoise: number): StepFunction | undefined {
  if (job.sheets.length === 0) return { unit: 0, offset: 0, stages: [] };
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const errorOf = pickError(job, request, sigma);

  const largestTally = opponentBlocks(job) * job.grid.rows;
  const goal = {
    inputNoise: (LAPLACE_MARGIN * sigma + (GAUSSIAN_MARGIN * encodingNoise(ring) * largestTally) / PRIME_SCALE) / 2,
    mayStartWide: true,
    rescaleNoise: sigma,
    accepts: (accuracy: Accuracy): boolean => errorOf(accuracy) <= circuitBudget(request),
  };
  const firstOnly = job.sheets.every(({ thresholds }) => thresholds.every((threshold) => threshold < 2));
  const designs = [
    plainStep(job, goal, rankBudget, rankNoise) ?? [],
    firstOnly ? edgeSteps(job, goal, rankBudget, rankNoise) : [],
  ].flat();
  return designs.sort((a, b) => a.cost - b.cost)[0];
}

/** What every plan promises, with the margins of `noise.ts` on each source of noise. */
export const ERROR_BOUND = CIRCUIT_BUDGET + OUTPUT_BUDGET;

/** Chooses the polynomials. Undefined if no polynomials keep this layout within the budget. */
export function designBlueprint(
  job: Job,
  source: Source,
  request: Brief,
  wishes: readonly Wish[],
  ring: number,
): Blueprint | undefined {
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
    const step = designStep(job, terms, realTallies ? LAPLACE_MARGIN * sigma : rankNoise);
    const output = outputOf(job, wishes, terms);
    return step && { ...job, source, comparison: comparison.stages, strict: isStrict(job), realTallies, step, output };
  }
  return undefined;
}
