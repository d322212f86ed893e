// Emit: the way out. Nothing reaches a result but through a mask that keeps the answer and clears all other slots.
// It also holds the error budget: how far a decrypted slot may lie from its whole number.

import type { Context } from "../circuit/context.ts";
import type { Destination, Offsets } from "../circuit/fields.ts";
import type { Ciphertext, Shape } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import type { Slots } from "../evaluator/program.ts";
import { shiftLeft } from "../matrix/grid.ts";
import { CLEAN_DEPTH, SQUARE_DEPTH } from "./one-hot.ts";
import { PICK_DEPTH } from "./pick.ts";

/** For the last mask. */
const EMIT_DEPTH = 1;

/** The multiplications that a value of each kind has behind it without a rescale. Kinds never share a ciphertext. */
const PENDING_PRIMES = {
  ranks: EMIT_DEPTH,
  counts: EMIT_DEPTH,
  // These come at the scale of two primes.
  wide: 1 + EMIT_DEPTH,
  masks: SQUARE_DEPTH + EMIT_DEPTH,
  picks: SQUARE_DEPTH + PICK_DEPTH + EMIT_DEPTH,
  winners: CLEAN_DEPTH + PICK_DEPTH + EMIT_DEPTH,
  // A report's come masked and cleaned, and a rescale's noise would be too large to flood.
  bits: 0,
};

export type ResultKind = keyof typeof PENDING_PRIMES;

/** The ciphertexts of one group's result. */
export interface ResultConfig {
  readonly results: readonly ResultKind[];
  readonly output: Shape;
}

/**
 * Throws away all limbs but those that a result of this kind still needs, after `drop` more are divided out.
 * Each path to a result does so once at most, and the deepest must: it tells the planner how many limbs are spare.
 */
export function lowerForResult(
  { evaluator, config }: Context<ResultConfig>,
  kind: ResultKind,
  x: Ciphertext,
  drop = 0,
): Ciphertext {
  return evaluator.lower(x, config.output.limbs + PENDING_PRIMES[kind] + drop);
}

export function weighForResult(
  { evaluator, config }: Context<ResultConfig>,
  kind: ResultKind,
  x: Ciphertext,
  mask: Slots,
): Ciphertext {
  const limbs = config.output.limbs + PENDING_PRIMES[kind];
  const scale = config.output.scale * evaluator.divisor(limbs, PENDING_PRIMES[kind]);
  return evaluator.combine({ terms: [[x, mask]] }, { limbs, scale });
}

export function emit(context: Context<ResultConfig>, weighed: Ciphertext, { result, shift }: Destination): void {
  context.write(shiftLeft(context.evaluator, weighed, shift), context.config.results[result], result);
}

/** One rescale for all that went into a result, and so only one rescale's noise. */
export function finish(context: Context<ResultConfig>, result: number, { slots, values }: Offsets): void {
  const kind = context.config.results[result];
  const offsets = new Map(slots.map((slot, i) => [slot, values[i]]));
  const sum = { terms: [[context.read(kind, result), 1] as const], offset: (slot: number) => offsets.get(slot) ?? 0 };
  context.write(context.evaluator.combine(sum, { drop: PENDING_PRIMES[kind] }), "result", result);
}

/** The most that the circuit may leave in a result's slot. Rounding is right below 0.5. */
export const CIRCUIT_BUDGET = 0.33;
/** For a collection, this much of that budget is noise that is added on purpose, to cover the circuit's own. */
export const COVER_NOISE = 0.25;
/** What the last mask and rescale may add to that. */
const OUTPUT_BUDGET = 0.05;
/** What every plan promises, with the margins of `noise.ts` on each source of noise. */
export const ERROR_BOUND = CIRCUIT_BUDGET + OUTPUT_BUDGET;

/** A result that is small enough fits one prime at this scale, which makes the whole chain one prime shorter. */
const NARROW_SCALE = 2 ** 25;
const NARROW_MEAN_SIZE = 8;
/** The last mask's noise multiplies what it clears, which grows with the terms of a sum and with the destinations. */
const NARROW_TERMS = 256;
const NARROW_DESTINATIONS = 8;
const WIDE_SCALE = 2 ** 40;

export interface Load {
  /** Of all slots of a group's results together, for each slot of one ciphertext. */
  readonly meanSize: number;
  readonly terms: number;
  readonly destinations: number;
  /** Re-randomising an organiser's result would be too noisy at the narrow scale. */
  readonly covered: boolean;
}

/** The shape of a result in which the last mask and rescale keep within their budget. */
export function outputFor({ meanSize, terms, destinations, covered }: Load): Shape {
  const narrow =
    !covered && meanSize <= NARROW_MEAN_SIZE && terms <= NARROW_TERMS && destinations <= NARROW_DESTINATIONS;
  if (narrow) return { limbs: 1, scale: NARROW_SCALE };
  return wideOutputFor(meanSize);
}

export function wideOutputFor(meanSize: number, largestScale: number = WIDE_SCALE): Shape {
  return { limbs: 2, scale: Math.min(largestScale, PRIME_SCALE ** 2 / 8 / meanSize) };
}
