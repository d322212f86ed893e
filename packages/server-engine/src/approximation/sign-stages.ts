// The polynomials that a composite sign is made of.
import { type NoiseGain, noiseGain } from "./noise-gain.ts";
import { minimaxSign } from "./remez.ts";
import { interpolate, type Series, scaleSeries } from "./series.ts";

/** Each degree's cost in multiplications; a rescale alone counts as a quarter. Higher degrees amplify noise too much. */
export const MULTIPLICATIONS: ReadonlyMap<number, number> = new Map([
  [3, 2.25],
  [5, 3.5],
  [7, 4.5],
  [15, 7.75],
]);

/** Gaps are rounded down to this many steps for each doubling of gap/(1 − gap), so that stages can be reused. */
const STEPS_PER_OCTAVE = 8;
/** Beyond these values of log2(gap/(1 − gap)), a degree is already exact to the noise, and Remez loses its footing. */
const WIDEST: Readonly<Record<number, number>> = { 3: 9, 5: 6, 7: 4.5, 15: 1 };

export interface Stage {
  readonly series: Series;
  readonly gain: NoiseGain;
}

/** It maps [gap, 1] into [low, 1]. */
export interface MinimaxStage extends Stage {
  readonly low: number;
}

const minimaxStages = new Map<number, MinimaxStage>();

export function minimaxStage(degree: number, gap: number): MinimaxStage {
  const step = Math.floor(STEPS_PER_OCTAVE * Math.min(WIDEST[degree], Math.log2(gap / (1 - gap))));
  const key = step * 16 + degree;
  let stage = minimaxStages.get(key);
  if (!stage) {
    const rounded = 1 / (1 + 2 ** (-step / STEPS_PER_OCTAVE));
    const { series, low, high } = minimaxSign(degree, rounded);
    const normalised = scaleSeries(series, 1 / high);
    stage = { series: normalised, low: low / high, gain: noiseGain(normalised, rounded) };
    minimaxStages.set(key, stage);
  }
  return stage;
}

function flatStage(f: (x: number) => number, degree: number): Stage {
  const series = interpolate(f, degree);
  return { series, gain: noiseGain(series, 0.5) };
}

/**
 * A sign is steep at 0, where a tie lands, and so blows up a tie's noise. These are flat at −1, 0 and 1, and pull
 * all three back: they are the normalised integrals of x²(1 − x²) and x²(1 − x²)².
 */
export const FLAT_STAGES: readonly Stage[] = [
  flatStage((x) => (5 * x ** 3 - 3 * x ** 5) / 2, 5),
  flatStage((x) => (35 * x ** 3 - 42 * x ** 5 + 15 * x ** 7) / 8, 7),
];
