// What the tasks of a counting job need to know.
import type { Ordering } from "@blindrank/shared-protocol";
import type { IndexNumeral } from "../../gadgets/pick.ts";
import type { StepFunction } from "../../gadgets/step.ts";
import type { BaseConfig } from "../method.ts";

/** The values at some ranks, each times `own`, plus the value at the next rank times `upward`. */
export interface Blend {
  readonly own: number;
  readonly upward: number;
  readonly ranks: readonly number[];
  readonly result: number;
}

/** What is wanted of an ordering, and the results that get it. */
export interface Demand extends Ordering {
  readonly ranksResult: number | undefined;
  /** One for each digit of the first value's position, or none. */
  readonly firstResults: readonly number[];
  readonly blends: readonly Blend[];
}

export interface CountingJob extends Omit<BaseConfig, "method" | "output">, IndexNumeral {
  readonly tiles: number;
  readonly demands: readonly Demand[];
}

export interface CountingConfig extends CountingJob, BaseConfig {
  readonly method: "counting";
  /** Primes spent on each level of a comparison. A rank multiplies a comparison's noise by up to the count. */
  readonly width: number;
  readonly valueStep: StepFunction | undefined;
  readonly firstStep: StepFunction | undefined;
}

export function findsFirst({ firstResults }: Demand): boolean {
  return firstResults.length > 0;
}

export function needsRanks(demand: Demand): boolean {
  return demand.ranksResult !== undefined || findsFirst(demand);
}

/** The ranks whose values are wanted. */
export function wantedRanks({ blends }: Demand): Set<number> {
  return new Set(
    blends.flatMap(({ ranks, upward }) => (upward ? [...ranks, ...ranks.map((rank) => rank + 1)] : ranks)),
  );
}

/** The lowest bits of a level, which differ from column to column and are the same in all tiles. */
export function columnBits({ grid }: CountingJob): number {
  return Math.log2(grid.columns);
}

/** Rows and lanes without a value hold zeros, and those are the centred bits of this level. */
export function paddingLevel({ digitParts }: CountingJob): number {
  return 2 ** digitParts - 1;
}
