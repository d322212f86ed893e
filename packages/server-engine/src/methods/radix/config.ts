// What the tasks of a radix selection need to know. Its grid is that of a batch's decision: a column for each search,
// a lane for each group, and a row for each candidate digit, over and over.

import { SHIFT_BASE } from "@blindrank/shared-protocol";
import { type Context, times } from "../../circuit/context.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import type { Slots } from "../../evaluator/program.ts";
import type { ResultConfig } from "../../gadgets/emit.ts";
import type { ExactSign } from "../../gadgets/exact-sign.ts";
import type { Span } from "../../gadgets/refresh.ts";
import type { BitSource, InputConfig } from "../../inputs/input.ts";

/**
 * A search for the smallest v that has factor·(values up to v) > share·(all values) + offset, within each group.
 * With no share, that is the value of rank offset + 1. With one, it is a quantile of a group of any size.
 */
export interface Target {
  readonly factor: number;
  readonly share: number;
  readonly offset: number;
}

/** Searches whose decisions share a ciphertext. */
export interface Batch {
  readonly targets: readonly Target[];
  /** If set, the searches follow the digits of this block of edges, and what they find is the count below each. */
  readonly edgeBlock?: number | undefined;
}

/** What one search has found, times a weight. */
export interface Term {
  readonly batch: number;
  readonly column: number;
  readonly weight: number;
}

/** One number of the answer, for each group: a value with a row for each digit, or a count in one row. */
export interface Item {
  readonly kind: "value" | "count";
  readonly terms: readonly Term[];
  /** Whether the size of the group is added. */
  readonly withSize: boolean;
  /** Counted through all the results. */
  readonly firstRow: number;
}

export interface RadixJob extends InputConfig<BitSource> {
  /** The bits of a digit. The highest digit may have fewer. */
  readonly digitBits: number;
  /** Primes spent on each multiplication of bits and masks. */
  readonly width: number;
  readonly batches: readonly Batch[];
  readonly items: readonly Item[];
  /** For each output, as JSON, its items. */
  readonly fields: Readonly<Record<string, readonly number[]>>;
}

export interface RadixConfig extends RadixJob, ResultConfig {
  readonly method: "radix";
  /** A bound on the error of a distance, in counts. */
  readonly distanceError: number;
  readonly sign: ExactSign;
  readonly decisionSpan: Span;
  /** The floor of the masks, of which there are far more. */
  readonly maskFloor: number;
}

export type RadixContext = Context<RadixConfig>;

/** Sums, distances and choices have the scale of two primes, at which rotations add no noise to speak of. */
export const WIDE_SCALE = PRIME_SCALE ** 2;
/** A weight at about that scale takes so many primes. */
export const WEIGHT_DEPTH = 2;

export function roundsOf({ layout: { bits = 0 }, digitBits, batches }: RadixJob): number {
  return batches.length > 0 ? Math.ceil(bits / digitBits) : 0;
}

/** The bits of the digit that a round decides, lowest first. Round 0 has the highest digit. */
export function bitsOfRound(job: RadixJob, round: number): number[] {
  const lowest = (roundsOf(job) - 1 - round) * job.digitBits;
  return times(Math.min(job.digitBits, (job.layout.bits ?? 0) - lowest), (i) => lowest + i);
}

/** The candidate digit of a row. A short digit has each candidate in several rows. */
export function candidateAt(job: RadixJob, round: number, row: number): number {
  return (row % 2 ** job.digitBits) >> (job.digitBits - bitsOfRound(job, round).length);
}

/** The same in every lane, and in every run of candidates. */
export function decisionPattern({ grid, digitBits }: RadixJob, at: (row: number, column: number) => number): Slots {
  const [cells, laneBits] = [2 ** digitBits * grid.columns, Math.log2(grid.lanes)];
  // Not before it is needed, since most patterns are only traced.
  let table: number[] | undefined;
  const slots = (slot: number): number => {
    table ??= times(cells, (cell) => at(Math.floor(cell / grid.columns), cell % grid.columns));
    return table[(slot >> laneBits) & (cells - 1)];
  };
  return Object.assign(slots, { period: cells * grid.lanes });
}

/** The monomial of the bits in `subset`, as ±1, at a digit. */
export function monomialAt(subset: number, digit: number): number {
  let product = 1;
  for (let bit = 1; bit <= subset; bit *= 2) if (subset & bit && !(digit & bit)) product = -product;
  return product;
}

/** A digit's bits fall into a lower and an upper half, whose monomials are made apart. */
export function halvesOf(bits: readonly number[]): [low: number[], high: number[]] {
  const middle = Math.floor(bits.length / 2);
  return [bits.slice(0, middle), bits.slice(middle)];
}

/** The limbs that each kind of value has, from the results up. */
export function limbsOf({
  width,
  digitBits,
  grid,
  decisionSpan,
  maskFloor,
}: RadixConfig): Record<"distance" | "sum" | "mask" | "keptMask" | "choice" | "input", number> {
  const groupDepth = width * (grid.lanes > SHIFT_BASE ? 2 : Number(grid.lanes > 1));
  const distance = decisionSpan.floor + 1;
  const sum = distance + WEIGHT_DEPTH;
  // A mask meets the upper half, the lower half and the membership, and the last product stays at two primes' scale.
  const mask = sum + 3 * width - 2 + groupDepth;
  const keptMask = maskFloor + 2 * width - 1;
  const agreement = keptMask + width + WEIGHT_DEPTH;
  const monomials = digitBits > 2 ? width : 0;
  const input = Math.max(mask + monomials, agreement + Math.max(monomials, groupDepth));
  return { distance, sum, mask, keptMask, choice: agreement + groupDepth, input };
}
