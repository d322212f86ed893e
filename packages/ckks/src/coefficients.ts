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
function largestOf(coefficients: Float64Array | Int8Array): number {
  let largest = 1;
  for (let i = 0; i < coefficients.length; i++) largest = Math.max(largest, Math.abs(coefficients[i]));
  return largest;
}

function splitInto(highs: Uint32Array, lows: Uint32Array, coefficients: Float64Array | Int8Array, unit: number): void {
  const stride = (highs.length / coefficients.length) | 0;
  if (stride > 1) {
    highs.fill(HALF / 2);
    lows.fill(0);
  }
  for (let i = 0, at = 0; i < coefficients.length; i++, at += stride) {
    const whole = Math.round(coefficients[i] / unit);
    const upper = Math.floor(whole / HALF);
    highs[at] = upper + HALF / 2;
    lows[at] = whole - upper * HALF;
  }
}

/** Rounds coefficients of any size into the blocks `high` and `low`. Just m of them are those of the powers of X^(n/m). */
export function splitCoefficients(
  ring: Ring,
  coefficients: Float64Array | Int8Array,
  high: Address,
  low: Address,
): SplitCoefficients {
  const unit = 2 ** Math.max(0, Math.ceil(Math.log2(largestOf(coefficients))) - MANTISSA_BITS);
  splitInto(ring.words(high), ring.words(low), coefficients, unit);
  return { high, low, unit };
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

/** The centred coefficients of an untransformed polynomial, by Garner's mixed radix with signed digits. */
export function composeCoefficients(ring: Ring, polynomial: Polynomial): Float64Array {
  const coefficients = new Float64Array(ring.ringDimension);
  const rests = polynomial.map((block) => ring.words(block).slice());
  let weight = 1;
  rests.forEach((digits, limb) => {
    const q = ring.primes[limb];
    const centred = new Int32Array(digits).map((digit) => (digit > q / 2 ? digit - q : digit));
    for (let i = 0; i < centred.length; i++) if (centred[i] !== 0) coefficients[i] += centred[i] * weight;
    weight *= q;
    for (let later = limb + 1; later < rests.length; later++) {
      const rest = rests[later];
      const p = ring.primes[later];
      const inverse = inverseMod(q, p);
      for (let i = 0; i < rest.length; i++) rest[i] = multiplyMod((rest[i] - centred[i] + p) % p, inverse, p);
    }
  });
  return coefficients;
}
