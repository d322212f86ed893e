// Noise is complex. Its real part only moves an input within a stage's interval, which margins allow for. Its
// imaginary part takes the input off the real line, where the later stages together swing far wider than on it.
import type { Series } from "./series.ts";

/** A stage's inputs lie in [low, high] before their noise, whose size is at most `noise`. */
export interface StageInputs {
  readonly low: number;
  readonly high: number;
  readonly noise: number;
}

/**
 * The swing is widest near 1, where polynomials are steepest. Points are spaced ever wider from there on, by an
 * angle that grows with each one, so that the first swings are followed closely and the others are sampled.
 */
const POINTS = 96;
const FIRST_ANGLE = 2 ** -10;

/** The real part of the composite at x + iy, by Clenshaw's recurrence. */
function realPartAt(polynomials: readonly Series[], x: number, y: number): number {
  let [real, imaginary] = [x, y];
  for (const series of polynomials) {
    let nextReal = 0;
    let nextImaginary = 0;
    let afterReal = 0;
    let afterImaginary = 0;
    for (let k = series.length - 1; k >= 0; k--) {
      const factor = k > 0 ? 2 : 1;
      const currentReal = factor * (real * nextReal - imaginary * nextImaginary) - afterReal + series[k];
      const currentImaginary = factor * (real * nextImaginary + imaginary * nextReal) - afterImaginary;
      afterReal = nextReal;
      afterImaginary = nextImaginary;
      nextReal = currentReal;
      nextImaginary = currentImaginary;
    }
    real = nextReal;
    imaginary = nextImaginary;
  }
  return real;
}

/** The farthest from 1 that a composite sign gets when any one stage's input has all its noise as imaginary part. */
export function worstOffTheLine(polynomials: readonly Series[], inputs: readonly StageInputs[]): number {
  let worst = 0;
  inputs.forEach(({ low, high, noise }, stage) => {
    const rest = polynomials.slice(stage);
    const top = Math.max(1, high);
    const [from, to] = [high, low].map((x) => Math.acos(x / top));
    for (let i = 0; noise > 0 && i <= POINTS; i++) {
      const angle = from + FIRST_ANGLE * ((1 + (to - from) / FIRST_ANGLE) ** (i / POINTS) - 1);
      const error = Math.abs(realPartAt(rest, top * Math.cos(angle), noise) - 1);
      worst = Math.max(worst, Number.isNaN(error) ? Number.POSITIVE_INFINITY : error);
    }
  });
  return worst;
}
