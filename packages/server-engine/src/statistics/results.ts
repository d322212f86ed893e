// The way out. Nothing reaches a result but through a mask that keeps the answer and clears all other slots.
import type { Ciphertext } from "../evaluator/evaluator.ts";
import type { Slots } from "../evaluator/program.ts";
import { shiftLeft } from "../matrix/grid.ts";
import type { Context } from "./context.ts";
import type { Outlet, ResultKind } from "./frame.ts";

/** The multiplications that a value of each kind has behind it without a rescale, the last mask included. */
const PENDING_PRIMES: Readonly<Record<ResultKind, number>> = { ranks: 1, counts: 1, masks: 2, picks: 3, winners: 4 };

/** Whole numbers to add to some slots of a result. */
export interface Offsets {
  readonly slots: readonly number[];
  readonly values: readonly number[];
}

/**
 * Throws away all limbs but those that a result of this kind still needs, after `drop` more are divided out.
 * Each path to a result does so once at most, and the deepest must: it tells the planner how many limbs are spare.
 */
export function lowerForResult(
  { evaluator, blueprint }: Context,
  kind: ResultKind,
  x: Ciphertext,
  drop = 0,
): Ciphertext {
  return evaluator.lower(x, blueprint.output.limbs + PENDING_PRIMES[kind] + drop);
}

export function weighForResult(
  { evaluator, blueprint }: Context,
  kind: ResultKind,
  x: Ciphertext,
  mask: Slots,
): Ciphertext {
  const limbs = blueprint.output.limbs + PENDING_PRIMES[kind];
  const scale = blueprint.output.scale * evaluator.divisor(limbs, PENDING_PRIMES[kind]);
  return evaluator.combine({ terms: [[x, mask]] }, { limbs, scale });
}

export function emit(context: Context, weighed: Ciphertext, { result, shift }: Outlet): void {
  context.write(shiftLeft(context.evaluator, weighed, shift), context.blueprint.results[result], result);
}

/** One rescale for all that went into a result, and so only one rescale's noise. */
export function finish(context: Context, result: number, { slots, values }: Offsets): void {
  const kind = context.blueprint.results[result];
  const offsets = new Map(slots.map((slot, i) => [slot, values[i]]));
  const sum = { terms: [[context.read(kind, result), 1] as const], offset: (slot: number) => offsets.get(slot) ?? 0 };
  context.write(context.evaluator.combine(sum, { drop: PENDING_PRIMES[kind] }), "result", result);
}
