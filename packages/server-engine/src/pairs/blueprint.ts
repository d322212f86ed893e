// The paper's method, which compares every value with every other.
import type { SignStage } from "../approximation/sign.ts";

import type { Stripe } from "../matrix/tiles.ts";
import {
  direction,
  type Frame,
  type Geometry,
  type Ordering,
  type Outlet,
  type ResultKind,
  rankOffset,
} from "../statistics/frame.ts";
import type { IndexNumeral } from "../statistics/positions.ts";
import type { StepFunction } from "../statistics/step.ts";
import type { Wish } from "../statistics/wishes.ts";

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

/** Where one item of a field is computed. */
export interface Place {
  readonly sheet: number;
  readonly row: number;
}

export interface Arrangement extends IndexNumeral {
  readonly orderings: readonly (Ordering & {
    /** If its ranks are an answer: where those of the first block go. Later blocks follow row by row. */
    readonly firstRankRow: number | undefined;
  })[];
  readonly sheets: readonly Sheet[];
  /** By `nameOfWish`. Wishes for ranks need no sheet, and have no places. */
  readonly places: Readonly<Record<string, readonly Place[]>>;
  readonly results: readonly ResultKind[];
}

export interface PairBlueprint extends Frame, Arrangement {
  readonly method: "pairs";
  readonly comparison: readonly SignStage[];
  /** Whether the only ordering breaks its ties inside the comparison, by half a step on the lowest digit. */
  readonly strict: boolean;
  /** Whether tallies are rid of their imaginary noise, which a step function would amplify too much. */
  readonly realTallies: boolean;
  readonly step: StepFunction;
}

export function nameOfWish(wish: Wish): string {
  return JSON.stringify(wish);
}

export function contenderBlocks({ count, grid }: Geometry): number {
  return Math.ceil(count / grid.columns);
}

export function opponentBlocks({ count, grid }: Geometry): number {
  return Math.ceil(count / grid.rows);
}

export function stripeOf({ source, grid, layout }: PairBlueprint, block: number): Stripe {
  if (source.kind === "numbers" || source.kind === "stored") return { index: block, period: layout.period };
  // Counts and scores are sums along the rows, which end up in the first column.
  return { index: 0, period: source.kind === "contributions" ? layout.period : grid.columns };
}

/** Opponents that only fill up the last block. Every value is made to exceed them. */
function padding(geometry: Geometry): number {
  return opponentBlocks(geometry) * geometry.grid.rows - geometry.count;
}

/** As `rankOffset`, for a tally that also holds the signs against the padding. */
export function paddedRankOffset(geometry: Geometry, ordering: Ordering): number {
  return rankOffset(geometry.count, ordering) - (direction(ordering) * padding(geometry)) / 2;
}
