// From a tally, which is a sum of signs, to a rank under an ordering.
import type { Ordering, Ties } from "@blindrank/shared-protocol";

export function sameOrdering(a: Ordering, b: Ordering): boolean {
  return a.ties === b.ties && a.descending === b.descending;
}

export function direction({ descending }: Ordering): number {
  return descending ? -1 : 1;
}

const TIE_OFFSETS: Readonly<Record<Ties, number>> = { average: 0.5, ordinal: 1, min: 1, max: 0 };

/** rank = direction·tally/2 + this, where the tally is the sum of a value's signs against all `count` values. */
export function rankOffset(count: number, { ties }: Ordering): number {
  return count / 2 + TIE_OFFSETS[ties];
}

/** Ranks leave the server as whole numbers, so average ones are doubled. */
export function rankFactor({ ties }: Ordering): number {
  return ties === "average" ? 2 : 1;
}

/** The sign that a tie counts as. Under `ordinal`, a value follows its equals that came before it. */
export function tieSign(ordering: Ordering, opponentCameFirst: boolean): number {
  const { ties } = ordering;
  const follows = ties === "max" || (ties === "ordinal" && opponentCameFirst);
  return ties === "average" ? 0 : direction(ordering) * (follows ? 1 : -1);
}
