// The error budget: how far a decrypted slot may lie from its whole number, and the scale that this asks of a result.
import type { Shape } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";

/** The most that the circuit may leave in a result's slot. Rounding is right below 0.5. */
export const CIRCUIT_BUDGET = 0.33;
/** An organiser's answers leave most of that to the noise that covers the rest. */
export const COVER_NOISE = 0.25;
/** What the last mask and rescale may add to that. */
const OUTPUT_BUDGET = 0.05;
/** What every plan promises, with the margins of `noise.ts` on each source of noise. */
export const ERROR_BOUND = CIRCUIT_BUDGET + OUTPUT_BUDGET;

/** A result that is small enough fits one prime at this scale, which makes the whole chain one prime shorter. */
const NARROW_SCALE = 2 ** 25;
const NARROW_MEAN_SIZE = 8;
/** The last mask's noise multiplies what it clears, which grows with the terms of a sum and with the outlets. */
const NARROW_TERMS = 256;
const NARROW_OUTLETS = 8;
const WIDE_SCALE = 2 ** 40;

export interface Load {
  /** Of all slots of a group's results together, for each slot of one ciphertext. */
  readonly meanSize: number;
  readonly terms: number;
  readonly outlets: number;
  /** Re-randomising an organiser's result would be too noisy at the narrow scale. */
  readonly covered: boolean;
}

export function outputFor({ meanSize, terms, outlets, covered }: Load): Shape {
  const narrow = !covered && meanSize <= NARROW_MEAN_SIZE && terms <= NARROW_TERMS && outlets <= NARROW_OUTLETS;
  if (narrow) return { limbs: 1, scale: NARROW_SCALE };
  return { limbs: 2, scale: Math.min(WIDE_SCALE, PRIME_SCALE ** 2 / 8 / meanSize) };
}
