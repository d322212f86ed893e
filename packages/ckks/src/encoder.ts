import { SLOT_GENERATOR } from "./ring.ts";

/**
 * The canonical embedding: slot j of a polynomial is its value at ζ^(3ʲ), with ζ = exp(πi/n).
 *
 * At the n/2 points ζ^(4k+1), X^(n/2) is i, so coefficients j and j + n/2 fold into one complex number and one
 * transform of size n/2 is enough. The other points are their conjugates, where a real slot has the same value.
 *
 * Each long loop is a function of its own. V8 optimises a loop while it first runs, and would have to start again at
 * the next one.
 */
export class Encoder {
  readonly #slots: number;
  /** cos and sin of πj/n, for j < n. */
  readonly #cos: Float64Array;
  readonly #sin: Float64Array;
  /** Where each slot lies in the bit-reversed transform. */
  readonly #place: Uint32Array;

  constructor(ringDimension: number) {
    const n = ringDimension;
    this.#slots = n / 2;
    this.#cos = new Float64Array(n);
    this.#sin = new Float64Array(n);
    for (let j = 0; j < n; j++) {
      this.#cos[j] = Math.cos((Math.PI * j) / n);
      this.#sin[j] = Math.sin((Math.PI * j) / n);
    }
    const reversed = new Uint32Array(n / 2);
    for (let k = 1; k < n / 2; k++) reversed[k] = (reversed[k >> 1] >> 1) | (k & 1 ? n / 4 : 0);
    this.#place = new Uint32Array(n / 2);
    for (let j = 0, exponent = 1; j < n / 2; j++, exponent = (exponent * SLOT_GENERATOR) % (2 * n)) {
      this.#place[j] = reversed[(exponent % 4 === 1 ? exponent : 2 * n - exponent) >> 2];
    }
  }

  /** The unrounded coefficients of the polynomial whose slots are `values` times `scale`. */
  encode(values: ArrayLike<number>, scale: number): Float64Array {
    const slots = this.#slots;
    const coefficients = new Float64Array(2 * slots);
    const real = coefficients.subarray(0, slots);
    const imaginary = coefficients.subarray(slots);
    this.#scatter(real, values, scale);
    for (let gap = 1; gap < slots; gap <<= 1) this.#interpolate(real, imaginary, gap);
    this.#twist(real, imaginary, -1);
    return coefficients;
  }

  /** The real parts of the slots, divided by `scale`. It works in `coefficients`, and leaves them wiped. */
  decode(coefficients: Float64Array, scale: number): Float64Array {
    const real = coefficients.subarray(0, this.#slots);
    const imaginary = coefficients.subarray(this.#slots);
    this.#twist(real, imaginary, 1);
    for (let gap = this.#slots / 2; gap >= 1; gap >>= 1) this.#evaluate(real, imaginary, gap);
    const slots = real.map((_, j) => real[this.#place[j]] / scale);
    coefficients.fill(0);
    return slots;
  }

  #scatter(real: Float64Array, values: ArrayLike<number>, scale: number): void {
    for (let j = 0; j < values.length; j++) real[this.#place[j]] = (values[j] * scale) / real.length;
  }

  /** Multiplies entry j by ζ^(±j). */
  #twist(real: Float64Array, imaginary: Float64Array, sign: number): void {
    for (let j = 0; j < real.length; j++) {
      const x = real[j];
      const sin = sign * this.#sin[j];
      real[j] = x * this.#cos[j] - imaginary[j] * sin;
      imaginary[j] = x * sin + imaginary[j] * this.#cos[j];
    }
  }

  /** One layer of the transform, which takes natural order to bit-reversed. */
  #evaluate(real: Float64Array, imaginary: Float64Array, gap: number): void {
    const cos = this.#cos;
    const sin = this.#sin;
    const stride = (cos.length / gap) | 0;
    for (let a = 0; a < real.length; a = (a + gap + 1) & ~gap) {
      const b = a + gap;
      const angle = (a & (gap - 1)) * stride;
      const x = real[a] - real[b];
      const y = imaginary[a] - imaginary[b];
      real[a] += real[b];
      imaginary[a] += imaginary[b];
      real[b] = x * cos[angle] - y * sin[angle];
      imaginary[b] = x * sin[angle] + y * cos[angle];
    }
  }

  /** Undoes `#evaluate`, but for a factor of 2. */
  #interpolate(real: Float64Array, imaginary: Float64Array, gap: number): void {
    const cos = this.#cos;
    const sin = this.#sin;
    const stride = (cos.length / gap) | 0;
    for (let a = 0; a < real.length; a = (a + gap + 1) & ~gap) {
      const b = a + gap;
      const angle = (a & (gap - 1)) * stride;
      const x = real[b] * cos[angle] + imaginary[b] * sin[angle];
      const y = imaginary[b] * cos[angle] - real[b] * sin[angle];
      real[b] = real[a] - x;
      imaginary[b] = imaginary[a] - y;
      real[a] += x;
      imaginary[a] += y;
    }
  }
}
