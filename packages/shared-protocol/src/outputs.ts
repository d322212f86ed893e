// What a result can hold. Every query comes down to the ranks of an ordering, or to the values, the positions or the
// mask at some of its ranks, or to counts. A method computes outputs, and knows no query by name.

export const TIES = ["average", "ordinal", "min", "max"] as const;
export type Ties = (typeof TIES)[number];

export interface Ordering {
  readonly ties: Ties;
  readonly descending: boolean;
}

/** Consecutive ranks of an ordering, from 1. */
export interface Run {
  readonly first: number;
  readonly count: number;
  /** For a run of two: the whole weights with which its values merge into one. */
  readonly blend?: readonly [number, number];
}

/** An output that lies at some ranks of an ordering. */
export type RankedOutput =
  | { readonly kind: "ranks"; readonly ordering: Ordering }
  | { readonly kind: "mask"; readonly ordering: Ordering; readonly run: Run }
  | { readonly kind: "index"; readonly ordering: Ordering; readonly run: Run }
  | { readonly kind: "value"; readonly ordering: Ordering; readonly run: Run; readonly reversed?: boolean };

/** One field of a result. Whoever holds the key can read every field, so a query needs its answer and nothing more. */
export type Output =
  | RankedOutput
  /** How many values there are. */
  | { readonly kind: "count" }
  /** How many lie below, between and above so many edges. The edges themselves come encrypted. */
  | { readonly kind: "bins"; readonly edges: number; readonly firstEdge?: number }
  /** Of a group, whose size is encrypted, so that nobody can tell its ranks beforehand. */
  | { readonly kind: "quantile"; readonly q: number };

/** Equal values keep the order in which they came. */
export function stableOrdering(descending: boolean): Ordering {
  return { ties: "ordinal", descending };
}
