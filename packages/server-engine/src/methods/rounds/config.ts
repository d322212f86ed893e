// What the tasks of a job in two rounds need to know.

import type { Ordering } from "@blindrank/shared-protocol";
import type { SignStage } from "../../approximation/sign.ts";
import type { Packing } from "../../circuit/packing.ts";
import type { StepFunction } from "../../gadgets/step.ts";
import type { BaseConfig } from "../method.ts";

export interface RoundsConfig extends BaseConfig {
  readonly method: "rounds";
  readonly ordering: Ordering;
  readonly wantsValue: boolean;
  readonly wantsIndex: boolean;
  readonly comparison: readonly SignStage[];
  /** Whether tallies are rid of their imaginary noise. */
  readonly realTallies: boolean;
  readonly step: StepFunction;
}

/** A tile has a column for some members of every heat. */
export function tileCount({ grid }: Packing): number {
  return Math.ceil(grid.rows / grid.columns);
}

/** The rows of the result: first the digits of the winner's value, and then its place in its heat, and its heat. */
export function answerRows({ digitParts }: Packing): { member: number; heat: number } {
  return { member: digitParts, heat: digitParts + 1 };
}
