// Chooses the cheapest step function that is accurate enough.
import { designEdge } from "../approximation/edge.ts";
import { type Accuracy, designSign, HEADROOM, PRIME_COST, type SignGoal } from "../approximation/sign-design.ts";
import { encodingNoise, GAUSSIAN_MARGIN, LAPLACE_MARGIN, PRIME_SCALE, rescaleNoise } from "../evaluator/noise.ts";
import type { StepFunction } from "./step.ts";

const EDGE_DOUBLINGS = [1, 2, 3, 4, 5, 6];
/** The squarings' scales shrink by the radius, and with a larger one their noise would outgrow its allowance. */
const MAX_EDGE_RADIUS = 8;

export interface StepGoal {
  readonly ring: number;
  /** Ranks run from 1 to this. */
  readonly lastRank: number;
  readonly thresholds: readonly number[];
  /** Bounds on the real and the imaginary error of a rank. The rest of half a rank is the function's gap. */
  readonly rankError: number;
  readonly imaginaryError: number;
  readonly largestTally: number;
  /** As in `Distance`. */
  readonly everywhere?: boolean;
  readonly accepts: (accuracy: Accuracy) => boolean;
}

type StepDesign = StepFunction & { readonly cost: number };
type Noise = Omit<SignGoal, "gap">;

/** A sign straight on the distance from the threshold. */
function plainStep({ lastRank, thresholds, rankError, imaginaryError }: StepGoal, noise: Noise): StepDesign[] {
  const reach = thresholds.reduce((most, at) => Math.max(most, at - 1, lastRank - at), 0);
  const unit = HEADROOM / (reach + 0.5);
  const sign = designSign({ ...noise, gap: (0.5 - rankError) * unit, imaginaryNoise: imaginaryError * unit });
  return sign ? [{ unit, offset: 0, stages: sign.stages, cost: sign.cost }] : [];
}

/** For the first rank alone: all others go into [−1, 1], counting down, and the first lands just beyond 1. */
function edgeSteps({ lastRank, rankError, imaginaryError }: StepGoal, noise: Noise): StepDesign[] {
  // The squarings' own noise weighs like this much more at the input.
  const margin = noise.inputNoise + (LAPLACE_MARGIN * noise.rescaleNoise) / 2;
  const size = (2 - 2 * margin) / (Math.max(2, lastRank) - 2 + 2 * rankError + 0.5);
  const at = (rank: number): number => 1 - margin + (2 - rankError - rank) * size;
  const [near, far] = [at(1 + rankError) - margin, at(1 - rankError) + margin];
  return EDGE_DOUBLINGS.flatMap((doublings) => {
    const edge = designEdge(doublings, near, far, HEADROOM);
    if (!(edge.gap > 0 && edge.radius < MAX_EDGE_RADIUS)) return [];
    const sign = designSign({
      ...noise,
      gap: edge.gap,
      imaginaryNoise: edge.slope * Math.hypot(margin, imaginaryError * size),
      inputNoise: LAPLACE_MARGIN * noise.rescaleNoise,
      mayStartWide: false,
    });
    return sign
      ? [{ unit: -size, offset: at(1.5), edge, stages: sign.stages, cost: sign.cost + doublings * (1 + PRIME_COST) }]
      : [];
  });
}

/** Undefined if there is none. */
export function designStep(goal: StepGoal): StepFunction | undefined {
  const sigma = rescaleNoise(goal.ring) / PRIME_SCALE;
  // A lone weight is only rounded, where a mask has the noise of its encoding.
  const weightError = goal.everywhere ? 1 : GAUSSIAN_MARGIN * encodingNoise(goal.ring);
  const noise = {
    inputNoise: (LAPLACE_MARGIN * sigma + (weightError * goal.largestTally) / PRIME_SCALE) / 2,
    mayStartWide: true,
    rescaleNoise: sigma,
    accepts: goal.accepts,
  };
  const firstOnly = goal.thresholds.every((threshold) => threshold < 2);
  return [...plainStep(goal, noise), ...(firstOnly ? edgeSteps(goal, noise) : [])].sort((a, b) => a.cost - b.cost)[0];
}

/** Bounds the error of a sum of `count` squared masks, of which one is 1, given the error of each mask. */
export function squaredMaskError({ bias, deviation }: Accuracy, count: number): number {
  const worst = bias + LAPLACE_MARGIN * deviation;
  // The 1 keeps twice its error through the squaring, and each 0 only the square.
  return 2 * worst + worst ** 2 + count * (bias + 2 * deviation) ** 2;
}
