// What the blueprints of all methods have in common, as plain data that can be sent to another thread or machine.
import type { Layout, Ties } from "@blindrank/shared-protocol";
import type { Shape } from "../evaluator/evaluator.ts";
import type { Grid } from "../matrix/grid.ts";

/** How the values to be ranked come out of the input ciphertexts. */
export type Source =
  | { readonly kind: "numbers" }
  /** Numbers that were encrypted before this job was planned, at a scale of their own. */
  | { readonly kind: "stored"; readonly scale?: number | undefined }
  /** One ciphertext for each value, the same in all rows, with part p of its digits in the columns p mod period. */
  | { readonly kind: "contributions"; readonly scale?: number | undefined }
  | { readonly kind: "categories" }
  /** A weight for each output and feature. With features in [−1, 1], they give scores in steps of the resolution. */
  | { readonly kind: "samples"; readonly weights: readonly (readonly number[])[]; readonly bias: readonly number[] };

export interface Ordering {
  readonly ties: Ties;
  readonly descending: boolean;
}

/** A place in the results: which ciphertext, and how far left of where they arise the values go. */
export interface Outlet {
  readonly result: number;
  readonly shift: number;
}

/** The results of each kind await their own number of rescales, and different kinds never share a ciphertext. */
export type ResultKind = "ranks" | "counts" | "picks" | "masks" | "winners";

/** The sizes of a job. */
export interface Geometry {
  readonly grid: Grid;
  readonly layout: Layout;
  /** How many values each instance ranks. */
  readonly count: number;
  /** Instances in use in this group. */
  readonly instances: number;
  /** Ciphertexts that the digits of a value are spread over. */
  readonly digitParts: number;
}

export interface Frame extends Geometry {
  readonly source: Source;
  readonly results: readonly ResultKind[];
  readonly output: Shape;
}

/** Half a step of a larger digit drowns in the noise of one prime. */
export const MAX_BASE = 512;

/** The least base in which `digits` digits count to `levels`. */
export function baseFor(levels: number, digits: number): number {
  let base = Math.max(2, Math.floor(levels ** (1 / digits)));
  while (BigInt(base) ** BigInt(digits) < BigInt(levels)) base++;
  return base;
}

/** The input ciphertexts of one group. */
export function inputCount({ source, count, layout }: Frame): number {
  return source.kind === "contributions" ? count : layout.parts;
}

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
