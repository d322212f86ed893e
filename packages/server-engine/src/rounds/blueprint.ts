// The first of many values, in two rounds of about √N: N^1.5 comparisons in place of N². Each heat has a lane, and
// its members are the rows. The final is between the heats' winners.
import type { SignStage } from "../approximation/sign.ts";
import type { Frame, Geometry, Ordering } from "../statistics/frame.ts";
import type { StepFunction } from "../statistics/step.ts";

export interface RoundsBlueprint extends Frame {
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
export function tileCount({ grid }: Geometry): number {
  return Math.ceil(grid.rows / grid.columns);
}

/** The rows of the result: first the digits of the winner's value, and then its place in its heat, and its heat. */
export function answerRows({ digitParts }: Geometry): { member: number; heat: number } {
  return { member: digitParts, heat: digitParts + 1 };
}
