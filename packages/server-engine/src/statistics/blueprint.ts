// Everything that a job's circuits depend on, as plain data that can be sent to another thread or machine.
import type { Layout, Ties } from "@blindrank/shared-protocol";
import type { Edge } from "../approximation/edge.ts";
import type { SignStage } from "../approximation/sign.ts";
import { HEADROOM } from "../approximation/sign-design.ts";
import type { Shape } from "../evaluator/evaluator.ts";
import type { Grid } from "../matrix/grid.ts";
import type { Stripe } from "../matrix/tiles.ts";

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

/** What a sheet multiplies its masks by: one part of the values' digits, or one digit of the positions. */
export interface Payload extends Outlet {
  readonly kind: "value" | "index";
  readonly part: number;
}

/**
 * One selection from an ordering. Each row tests the ranks against its threshold, and the difference of two
 * neighbouring rows is the mask of the rank between their thresholds.
 */
export interface Sheet {
  readonly ordering: number;
  readonly thresholds: readonly number[];
  /** Every row stands for a rank, so the last one has only the first below it. */
  readonly wraps: boolean;
  /** For each row, the weight of its value in its own answer, and in the answer of the row above. */
  readonly ownWeights: readonly number[];
  readonly upwardWeights: readonly number[];
  /** 1 for each row whose position is wanted. */
  readonly indexed: readonly number[];
  readonly payloads: readonly Payload[];
  /** Rows whose mask is itself an answer, with an outlet for each block of contenders. */
  readonly masks: readonly { readonly row: number; readonly outlets: readonly Outlet[] }[];
}

/** The results of each kind await a different number of rescales, so they never share a ciphertext. */
export type ResultKind = "ranks" | "picks" | "masks";

export interface Arrangement {
  readonly orderings: readonly (Ordering & {
    /** If its ranks are an answer: where those of the first block go. Later blocks follow row by row. */
    readonly firstRankRow: number | undefined;
  })[];
  readonly sheets: readonly Sheet[];
  readonly results: readonly ResultKind[];
  readonly indexBase: number;
  readonly indexDigits: number;
}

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

/** How the sheets test a rank against a threshold: the sign of (rank − threshold)·unit + offset. */
export interface StepFunction {
  readonly unit: number;
  readonly offset: number;
  /** If only the first rank is wanted, this comes before the sign, and the threshold below that rank is not tested. */
  readonly edge?: Edge;
  readonly stages: readonly SignStage[];
}

export interface Blueprint extends Geometry, Arrangement {
  readonly source: Source;
  readonly comparison: readonly SignStage[];
  /** Whether the only ordering breaks its ties inside the comparison, by half a step on the lowest digit. */
  readonly strict: boolean;
  /** Whether tallies are rid of their imaginary noise, which a step function would amplify too much. */
  readonly realTallies: boolean;
  readonly step: StepFunction;
  readonly output: Shape;
}

export function contenderBlocks({ count, grid }: Geometry): number {
  return Math.ceil(count / grid.columns);
}

export function opponentBlocks({ count, grid }: Geometry): number {
  return Math.ceil(count / grid.rows);
}

export function stripeOf({ source, grid, layout }: Blueprint, block: number): Stripe {
  if (source.kind === "numbers" || source.kind === "stored") return { index: block, period: layout.period };
  // Counts and scores are sums along the rows, which end up in the first column.
  return { index: 0, period: source.kind === "contributions" ? layout.period : grid.columns };
}

/** The input ciphertexts of one group. */
export function inputCount({ source, count, layout }: Blueprint): number {
  return source.kind === "contributions" ? count : layout.parts;
}

/** Opponents that only fill up the last block. Every value is made to exceed them. */
export function padding(geometry: Geometry): number {
  return opponentBlocks(geometry) * geometry.grid.rows - geometry.count;
}

/** What a digit is divided by, so that every difference, offset included, stays within the headroom. */
export function digitSpan({ layout }: Geometry): number {
  return layout.base / HEADROOM;
}

export function direction({ descending }: Ordering): number {
  return descending ? -1 : 1;
}

const TIE_OFFSETS: Readonly<Record<Ties, number>> = { average: 0.5, ordinal: 1, min: 1, max: 0 };

/** rank = direction·tally/2 + this, where the tally is the sum of a value's signs against all opponents. */
export function rankOffset(geometry: Geometry, ordering: Ordering): number {
  return (geometry.count - direction(ordering) * padding(geometry)) / 2 + TIE_OFFSETS[ordering.ties];
}

/** Ranks leave the server as whole numbers, so average ones are doubled. */
export function rankFactor({ ties }: Ordering): number {
  return ties === "average" ? 2 : 1;
}
