// Searches for the cheapest composite of polynomials that is a good enough sign in spite of noise.
import { LAPLACE_MARGIN } from "../evaluator/noise.ts";
import { type StageInputs, worstOffTheLine } from "./imaginary.ts";
import { depthOf } from "./paterson-stockmeyer.ts";
import { scaleSeries, valueAt } from "./series.ts";
import type { SignStage } from "./sign.ts";
import { FLAT_STAGES, MULTIPLICATIONS, minimaxStage, type Stage } from "./sign-stages.ts";

/** Inputs stay this far inside [−1, 1]: beyond their noise, and off the ends, where polynomials are steepest. */
export const HEADROOM = 1 - 2 ** -5;
/** One more prime in the chain slows all the work above it by about as much as this many multiplications. */
export const PRIME_COST = 2.5;
const MAX_PRIMES = 44;
/** With refreshes between its polynomials, only the noise limits a composite, and this merely ends the search. */
const MAX_REFRESHED_PRIMES = 128;
/** A stage on two primes adds no noise to speak of, until its last rescales come down to one. */
const NARROWING_GAIN = 3;
/** The last stage's result has half the scale that gains are measured at. */
const LAST_STAGE_GAIN = 2;
/** Flat stages only pull in what is already this close to 0 or ±1. */
const FLAT_REACH = 0.3;
/** Two primes a level pay off only for gaps that are within this many margins of the noise. */
const WIDE_REACH = 64;

/** A value is off by up to `bias`, which may be the same in many slots, plus independent noise of `deviation`. */
export interface Accuracy {
  readonly bias: number;
  readonly deviation: number;
}

export interface SignGoal {
  /** Without noise, inputs have a size in [gap, HEADROOM]. */
  readonly gap: number;
  /** A bound on the noise of an input at the scale of one prime. */
  readonly inputNoise: number;
  /** A bound on further noise, which the gap already allows for where it is real. */
  readonly imaginaryNoise?: number;
  /** Whether the input can be had at the scale of two primes instead, where its noise is negligible. */
  readonly mayStartWide: boolean;
  /** The noise of an input that is 0, if such inputs must give 0. */
  readonly zero?: Accuracy;
  /** A rescale's deviation at the scale of one prime. */
  readonly rescaleNoise: number;
  /** No one polynomial may spend more, if it has to fit between two refreshes. */
  readonly maxStagePrimes?: number | undefined;
  readonly accepts: (accuracy: Accuracy) => boolean;
}

export interface SignDesign extends Accuracy {
  /** In multiplications. */
  readonly cost: number;
  readonly stages: readonly SignStage[];
}

/** A composite so far. Its last stage maps positive inputs into [low, high], before that stage's own noise. */
interface Draft {
  readonly stages: readonly SignStage[];
  readonly inputs: readonly StageInputs[];
  readonly low: number;
  readonly high: number;
  readonly gain: number;
  readonly zero: Accuracy;
  readonly flat: boolean;
  readonly primes: number;
  readonly cost: number;
}

/** Multiplies the draft's result by `factor`, which its last stage does for nothing. */
function scaledStages({ stages }: Draft, factor: number): SignStage[] {
  return stages.map((stage, i) =>
    i < stages.length - 1 ? stage : { ...stage, series: scaleSeries(stage.series, factor) },
  );
}

function append(
  draft: Draft,
  factor: number,
  { series, gain }: Stage,
  width: number,
  noise: number,
): Omit<Draft, "low" | "zero"> {
  const primes = width * depthOf(series.length - 1);
  return {
    stages: [...scaledStages(draft, factor), { series, width }],
    inputs: [...draft.inputs, { low: draft.low * factor, high: draft.high * factor, noise: noise * factor }],
    high: 1,
    gain: gain.worst,
    flat: false,
    primes: draft.primes + primes,
    cost: draft.cost + (MULTIPLICATIONS.get(series.length - 1) ?? 0) + PRIME_COST * primes,
  };
}

function* minimaxSuccessors(goal: SignGoal, draft: Draft, width: number): Generator<Draft> {
  const last = draft.stages.at(-1);
  const gain = last?.width === 2 ? NARROWING_GAIN : draft.gain;
  const margin = width === 2 ? 0 : last ? LAPLACE_MARGIN * gain * goal.rescaleNoise : goal.inputNoise;

  const factor = last ? 1 / (draft.high + Math.max(margin, 1 - HEADROOM)) : 1;
  const gap = (draft.low - margin) * factor;
  if (gap <= 0) return;
  for (const degree of MULTIPLICATIONS.keys()) {
    if (width * depthOf(degree) > (goal.maxStagePrimes ?? MAX_PRIMES)) continue;
    const stage = minimaxStage(degree, gap);
    const slope = (factor * valueAt(stage.series, 2 ** -30)) / 2 ** -30;
    const deviation = Math.hypot(slope * draft.zero.deviation, stage.gain.atZero * goal.rescaleNoise);
    yield {
      ...append(draft, factor, stage, width, margin),
      low: stage.low,
      zero: { bias: slope * draft.zero.bias, deviation },
    };
  }
}

function* flatSuccessors(goal: SignGoal, draft: Draft): Generator<Draft> {
  const factor = 2 / (draft.low + draft.high);
  const margin = LAPLACE_MARGIN * draft.gain * goal.rescaleNoise;
  const spread = factor * ((draft.high - draft.low) / 2 + margin);
  const tie = factor * (draft.zero.bias + LAPLACE_MARGIN * draft.zero.deviation);
  if (spread > FLAT_REACH || tie > FLAT_REACH) return;
  for (const stage of FLAT_STAGES) {
    const values = [1 - spread, 1, 1 + spread].map((x) => valueAt(stage.series, x));
    // A tie's noise is cubed. What is left of it has a small mean, and a deviation that covers its rare outliers.
    const bias = valueAt(stage.series, factor * (draft.zero.bias + draft.zero.deviation));
    const zero = {
      bias,
      deviation: stage.gain.atZero * goal.rescaleNoise + valueAt(stage.series, tie) / LAPLACE_MARGIN,
    };
    yield {
      ...append(draft, factor, stage, 1, margin),
      low: Math.min(...values),
      high: Math.max(...values),
      zero,
      flat: true,
    };
  }
}

function* successors(goal: SignGoal, draft: Draft): Generator<Draft> {
  const wide = draft.stages.length === 0 ? goal.mayStartWide : draft.stages.at(-1)?.width === 2;
  if (wide && draft.low < WIDE_REACH * LAPLACE_MARGIN * goal.rescaleNoise) yield* minimaxSuccessors(goal, draft, 2);
  if (!draft.flat) yield* minimaxSuccessors(goal, draft, 1);
  if (goal.zero && draft.stages.length > 0) yield* flatSuccessors(goal, draft);
}

function finish(goal: SignGoal, draft: Draft): SignDesign {
  const factor = 2 / (draft.low + draft.high);
  const zero = goal.zero ? draft.zero : { bias: 0, deviation: 0 };
  return {
    stages: scaledStages(draft, factor),
    cost: draft.cost,
    bias: factor * Math.max((draft.high - draft.low) / 2, zero.bias),
    deviation: factor * Math.max(LAST_STAGE_GAIN * draft.gain * goal.rescaleNoise, zero.deviation),
  };
}

/** Noise that is even in all directions has no mean effect on a polynomial, so what it adds is no bias. */
function withImaginaryNoise({ imaginaryNoise = 0 }: SignGoal, design: SignDesign, draft: Draft): SignDesign {
  const inputs = draft.inputs.map((input, i) =>
    i > 0
      ? input
      : {
          ...input,
          low: Math.min(input.high, input.low + imaginaryNoise),
          noise: Math.hypot(input.noise, imaginaryNoise),
        },
  );
  const worst = worstOffTheLine(
    design.stages.map(({ series }) => series),
    inputs,
  );
  return { ...design, deviation: Math.hypot(design.deviation, Math.max(0, worst - design.bias) / LAPLACE_MARGIN) };
}

/** Whether `a`, which costs no more, leaves nothing for `b` to offer. */
function dominates(goal: SignGoal, a: Draft, b: Draft): boolean {
  const alike = a.flat === b.flat && a.stages.at(-1)?.width === b.stages.at(-1)?.width;
  const quieter =
    a.gain <= b.gain && (!goal.zero || (a.zero.bias <= b.zero.bias && a.zero.deviation <= b.zero.deviation));
  // Far from the end, a wider gap outweighs any difference in noise.
  return alike && a.low / a.high >= b.low / b.high && (quieter || b.low < 0.5);
}

/** Cheapest first, so the first composite that is good enough is the best. Undefined if there is none. */
export function designSign(goal: SignGoal): SignDesign | undefined {
  const zero = goal.zero ?? { bias: 0, deviation: 0 };
  const open: Draft[] = [
    { stages: [], inputs: [], low: goal.gap, high: HEADROOM, gain: 0, zero, flat: false, primes: 0, cost: 0 },
  ];
  const seen: Draft[] = [];
  for (let draft = open.pop(); draft; draft = open.pop()) {
    const current = draft;
    if (
      current.primes > (goal.maxStagePrimes ? MAX_REFRESHED_PRIMES : MAX_PRIMES) ||
      seen.some((other) => dominates(goal, other, current))
    )
      continue;
    seen.push(current);
    const design = current.stages.at(-1)?.width === 1 ? finish(goal, current) : undefined;
    const complete = design && goal.accepts(design) && withImaginaryNoise(goal, design, current);
    if (complete && goal.accepts(complete)) return complete;
    open.push(...successors(goal, current));
    open.sort((a, b) => b.cost - a.cost || a.low - b.low);
  }
  return undefined;
}
