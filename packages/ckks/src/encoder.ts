import { SLOT_GENERATOR } from "./ring.ts";

/** Complex numbers. */
interface Points {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
}

// Each long loop is a function of its own: V8 optimises a loop while it first runs, and would have to start again at the
// next one. And each reads a number only once, since V8 checks every access anew once any buffer has been detached.

/** Writes exp(πi·j/period) at `from` + j, for j below `count`. */
function fillRoots({ real, imaginary }: Points, from: number, count: number, period: number): void {
  for (let j = 0; j < count; j++) {
    real[from + j] = Math.cos((Math.PI * j) / period);
    imaginary[from + j] = Math.sin((Math.PI * j) / period);
  }
}

function bitReversal(count: number): Uint32Array {
  const reversed = new Uint32Array(count);
  for (let k = 1; k < count; k++) reversed[k] = (reversed[k >> 1] >> 1) | ((k & 1) * (count >> 1));
  return reversed;
}

/** Where each slot lies in the bit-reversed transform. */
function placesOf(reversed: Uint32Array): Uint32Array {
  const [places, order] = [new Uint32Array(reversed.length), 4 * reversed.length];
  for (let j = 0, exponent = 1; j < places.length; j++, exponent = (exponent * SLOT_GENERATOR) % order) {
    places[j] = reversed[(exponent % 4 === 1 ? exponent : order - exponent) >> 2];
  }
  return places;
}

function scatter(real: Float64Array, places: Uint32Array, values: ArrayLike<number>, factor: number): void {
  for (let j = 0; j < values.length; j++) real[places[j]] = values[j] * factor;
}

/** Multiplies each entry by its root, or by the conjugate for a `sign` of −1. */
function twist({ real, imaginary }: Points, { real: cos, imaginary: sin }: Points, sign: number): void {
  for (let j = 0; j < real.length; j++) {
    const x = real[j];
    const y = imaginary[j];
    const c = cos[j];
    const s = sign * sin[j];
    real[j] = x * c - y * s;
    imaginary[j] = x * s + y * c;
  }
}

/** One layer of the transform, which takes natural order to bit-reversed. */
function evaluate({ real, imaginary }: Points, { real: cos, imaginary: sin }: Points, gap: number): void {
  for (let a = 0; a < real.length; a = (a + gap + 1) & ~gap) {
    const b = a + gap;
    const root = gap + (a & (gap - 1));
    const x = real[a] - real[b];
    const y = imaginary[a] - imaginary[b];
    real[a] += real[b];
    imaginary[a] += imaginary[b];
    real[b] = x * cos[root] - y * sin[root];
    imaginary[b] = x * sin[root] + y * cos[root];
  }
}

/** Undoes the layer of gap 1, whose root is 1, but for a factor of 2. */
function interpolateNeighbours(numbers: Float64Array): void {
  for (let a = 0; a < numbers.length; a += 2) {
    const x = numbers[a];
    const y = numbers[a + 1];
    numbers[a] = x + y;
    numbers[a + 1] = x - y;
  }
}

/** Undoes the layers of this gap and of twice that, but for a factor of 4. */
function interpolate({ real, imaginary }: Points, { real: cos, imaginary: sin }: Points, gap: number): void {
  for (let a = 0; a < real.length; a = (a + 3 * gap + 1) & ~(3 * gap)) {
    const b = a + gap;
    const c = b + gap;
    const d = c + gap;
    const root = gap + (a & (gap - 1));
    const innerCos = cos[root];
    const innerSin = sin[root];
    const outerCos = cos[root + gap];
    const outerSin = sin[root + gap];
    const ax = real[a];
    const ay = imaginary[a];
    const bx = real[b] * innerCos + imaginary[b] * innerSin;
    const by = imaginary[b] * innerCos - real[b] * innerSin;
    const cx = real[c];
    const cy = imaginary[c];
    const dx = real[d] * innerCos + imaginary[d] * innerSin;
    const dy = imaginary[d] * innerCos - real[d] * innerSin;
    const sumX = (cx + dx) * outerCos + (cy + dy) * outerSin;
    const sumY = (cy + dy) * outerCos - (cx + dx) * outerSin;
    // The root of the differences is a quarter turn further.
    const differenceX = (cy - dy) * outerCos - (cx - dx) * outerSin;
    const differenceY = (dx - cx) * outerCos + (dy - cy) * outerSin;
    real[a] = ax + bx + sumX;
    imaginary[a] = ay + by + sumY;
    real[b] = ax - bx + differenceX;
    imaginary[b] = ay - by + differenceY;
    real[c] = ax + bx - sumX;
    imaginary[c] = ay + by - sumY;
    real[d] = ax - bx - differenceX;
    imaginary[d] = ay - by - differenceY;
  }
}

function pointsIn(numbers: Float64Array): Points {
  return { real: numbers.subarray(0, numbers.length / 2), imaginary: numbers.subarray(numbers.length / 2) };
}

/**
 * The canonical embedding: slot j of a polynomial is its value at ζ^(3ʲ), with ζ = exp(πi/n).
 *
 * At the n/2 points ζ^(4k+1), X^(n/2) is i, so coefficients j and j + n/2 fold into one complex number and one
 * transform of size n/2 is enough. The other points are their conjugates, where a real slot has the same value.
 */
export class Encoder {
  /** ζʲ. */
  readonly #twists: Points;
  /** Those of the layer with some gap begin at that gap. */
  readonly #roots: Points;
  readonly #places: Uint32Array;

  constructor(ringDimension: number) {
    const slots = ringDimension >> 1;
    this.#twists = pointsIn(new Float64Array(ringDimension));
    this.#roots = pointsIn(new Float64Array(ringDimension));
    fillRoots(this.#twists, 0, slots, ringDimension);
    for (let gap = 1; gap < slots; gap <<= 1) fillRoots(this.#roots, gap, gap, gap);
    this.#places = placesOf(bitReversal(slots));
  }

  /** The unrounded coefficients of the polynomial whose slots are `values` times `scale`. */
  encode(values: ArrayLike<number>, scale: number): Float64Array {
    const slots = this.#places.length;
    const coefficients = new Float64Array(2 * slots);
    const points = pointsIn(coefficients);
    const oddLayers = Math.log2(slots) & 1;
    scatter(points.real, this.#places, values, scale / slots);
    if (oddLayers) interpolateNeighbours(points.real);
    for (let gap = 1 + oddLayers; gap < slots; gap <<= 2) interpolate(points, this.#roots, gap);
    twist(points, this.#twists, -1);
    return coefficients;
  }

  /** The real parts of the slots, divided by `scale`. It works in `coefficients`, and leaves them wiped. */
  decode(coefficients: Float64Array, scale: number): Float64Array {
    const points = pointsIn(coefficients);
    twist(points, this.#twists, 1);
    for (let gap = this.#places.length >> 1; gap >= 1; gap >>= 1) evaluate(points, this.#roots, gap);
    const slots = points.real.map((_, j) => points.real[this.#places[j]] / scale);
    coefficients.fill(0);
    return slots;
  }
}
