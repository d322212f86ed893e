import { SLOT_GENERATOR } from "./ring.ts";

/**
 * The canonical embedding: slot j of a polynomial is its value at ζ^(3ʲ), with ζ = exp(πi/n).
 *
 * At the n/2 points ζ^(4k+1), X^(n/2) is i, so coefficients j and j + n/2 fold into one complex number and one
 * transform of size n/2 is enough. The other points are their conjugates, where a real slot has the same value.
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
    for (let j = 0; j < values.length; j++) real[this.#place[j]] = (values[j] * scale) / slots;
    this.#interpolate(real, imaginary);
    this.#twist(real, imaginary, -1);
    return coefficients;
  }

  /** The real parts of the slots, divided by `scale`. */
  decode(coefficients: Float64Array, scale: number): Float64Array {
    const real = coefficients.slice(0, this.#slots);
    const imaginary = coefficients.slice(this.#slots);
    this.#twist(real, imaginary, 1);
    this.#evaluate(real, imaginary);
    return Float64Array.from(this.#place, (place) => real[place] / scale);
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

  /** Natural order in, bit-reversed order out. */
  #evaluate(real: Float64Array, imaginary: Float64Array): void {
    for (let gap = real.length / 2; gap >= 1; gap >>= 1) {
      const stride = this.#cos.length / gap;
      for (let start = 0; start < real.length; start += 2 * gap) {
        for (let a = start, b = start + gap, angle = 0; a < start + gap; a++, b++, angle += stride) {
          const x = real[a] - real[b];
          const y = imaginary[a] - imaginary[b];
          real[a] += real[b];
          imaginary[a] += imaginary[b];
          real[b] = x * this.#cos[angle] - y * this.#sin[angle];
          imaginary[b] = x * this.#sin[angle] + y * this.#cos[angle];
        }
      }
    }
  }

  /** Undoes `#evaluate`, but for a factor of the length. */
  #interpolate(real: Float64Array, imaginary: Float64Array): void {
    const cos = this.#cos;
    const sin = this.#sin;
    for (let gap = 1; gap < real.length; gap <<= 1) {
      const stride = (cos.length / gap) | 0;
      for (let start = 0; start < real.length; start += 2 * gap) {
        for (let a = start, b = start + gap, angle = 0; a < start + gap; a++, b++, angle += stride) {
          const x = real[b] * cos[angle] + imaginary[b] * sin[angle];
          const y = imaginary[b] * cos[angle] - real[b] * sin[angle];
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
  }
}
