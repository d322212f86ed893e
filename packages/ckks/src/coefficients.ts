// Between real coefficients and residues.
import type { Address } from "./kernels/kernels.ts";
import { inverseMod, multiplyMod, reduce } from "./modular.ts";
import type { Polynomial, Ring } from "./ring.ts";

const HALF_BITS = 29;
const HALF = 2 ** HALF_BITS;
/** What two halves hold with room for the sign; more than a double's 53, so nothing is lost. */
const MANTISSA_BITS = 2 * HALF_BITS - 2;

/** Whole numbers as (high·2²⁹ + low − 2⁵⁷)·unit, in two blocks that the kernels can reduce modulo any prime. */
export interface SplitCoefficients {
  readonly high: Address;
  readonly low: Address;
  readonly unit: number;
}

/** At least 1. */
function largestOf(coefficients: Float64Array): number {
  let largest = 1;
  for (let i = 0; i < coefficients.length; i++) largest = Math.max(largest, Math.abs(coefficients[i]));
  return largest;
}

function splitInto(highs: Uint32Array, lows: Uint32Array, coefficients: Float64Array, unit: number): void {
  const stride = (highs.length / coefficients.length) | 0;
  if (stride > 1) {
    highs.fill(HALF / 2);
    lows.fill(0);
  }
  for (let i = 0, at = 0; i < coefficients.length; i++, at += stride) {
    const exact = coefficients[i] / unit;
    const upper = Math.floor(exact / HALF);
    // Math.round would branch. This may reach HALF, which is then carried.
    const lower = (exact - upper * HALF + 0.5) | 0;
    highs[at] = (upper | 0) + (HALF >> 1) + (lower >> HALF_BITS);
    lows[at] = lower & (HALF - 1);
  }
}

/** Rounds coefficients of any size into the blocks `high` and `low`. Just m of them are those of the powers of X^(n/m). */
export function splitCoefficients(
  ring: Ring,
  coefficients: Float64Array,
  high: Address,
  low: Address,
): SplitCoefficients {
  const unit = 2 ** Math.max(0, Math.ceil(Math.log2(largestOf(coefficients))) - MANTISSA_BITS);
  splitInto(ring.words(high), ring.words(low), coefficients, unit);
  return { high, low, unit };
}

/**
 * Adds a secret, in the split's units. It takes whole-number operations alone: rounding a double could
 * branch on the secret.
 */
export function addSmall(ring: Ring, { high, low }: SplitCoefficients, small: Int8Array): void {
  const highs = ring.words(high);
  const lows = ring.words(low);
  for (let i = 0; i < small.length; i++) {
    const sum = lows[i] + small[i];
    highs[i] += sum >> HALF_BITS;
    lows[i] = sum & (HALF - 1);
  }
}

/** One transformed limb of the polynomial with these coefficients, times `factor`. */
export function liftLimb(ring: Ring, out: Address, limb: number, split: SplitCoefficients, factor = 1): void {
  const q = ring.primes[limb];
  const unit = multiplyMod(reduce(split.unit, q), factor, q);
  ring.sum(out, limb, {
    scaled: [
      [split.high, multiplyMod(unit, HALF, q)],
      [split.low, unit],
    ],
    constant: multiplyMod(unit, reduce(-(HALF * HALF) / 2, q), q),
  });
  ring.ntt(out, out, limb);
}

/** Turns an untransformed limb x into x + ⌊q/2⌋ mod q, and answers that offset: less it, each residue is centred. */
export function offsetLimb(ring: Ring, block: Address, limb: number): number {
  const offset = ring.primes[limb] >> 1;
  ring.sum(block, limb, { scaled: [[block, 1]], constant: offset });
  return offset;
}

function addDigits(coefficients: Float64Array, digits: Uint32Array, offset: number, weight: number): void {
  for (let i = 0; i < digits.length; i++) coefficients[i] += (digits[i] - offset) * weight;
}

/**
 * Garner's mixed radix, in place and exact. An untransformed polynomial x becomes digits dᵢ, such that the centred x
 * is Σ (dᵢ − ⌊qᵢ/2⌋)·q₀⋯qᵢ₋₁. Those sums are just the whole numbers within ±Q/2, each once.
 */
export function toMixedRadix(ring: Ring, polynomial: Polynomial): void {
  polynomial.forEach((digits, limb) => {
    const offset = offsetLimb(ring, digits, limb);
    for (let later = limb + 1; later < polynomial.length; later++) {
      const p = ring.primes[later];
      const inverse = inverseMod(ring.primes[limb], p);
      ring.sum(polynomial[later], later, {
        scaled: [
          [polynomial[later], inverse],
          [digits, p - inverse],
        ],
        constant: multiplyMod(offset, inverse, p),
      });
    }
  });
}

/** One transformed limb, of any prime of the chain, of the centred polynomial with these digits, times `factor`. */
export function liftMixedRadix(ring: Ring, out: Address, limb: number, digits: Polynomial, factor = 1): void {
  const q = ring.primes[limb];
  const scaled: [Address, number][] = [];
  let [weight, constant] = [factor, 0];
  digits.forEach((block, i) => {
    scaled.push([block, weight]);
    constant = (constant + q - multiplyMod(ring.primes[i] >> 1, weight, q)) % q;
    weight = multiplyMod(weight, ring.primes[i], q);
  });
  ring.sum(out, limb, { scaled, constant });
  ring.ntt(out, out, limb);
}

/**
 * The centred coefficients of an untransformed polynomial. A decryption is as secret as its key, so the kernels do
 * this in place, which spoils the polynomial.
 */
export function composeCoefficients(ring: Ring, polynomial: Polynomial): Float64Array {
  const coefficients = new Float64Array(ring.ringDimension);
  let weight = 1;
  toMixedRadix(ring, polynomial);
  polynomial.forEach((digits, limb) => {
    addDigits(coefficients, ring.words(digits), ring.primes[limb] >> 1, weight);
    // A digit of zero times infinity would be NaN.
    weight = Math.min(weight * ring.primes[limb], Number.MAX_VALUE);
  });
  return coefficients;
}
