// Tests encrypted ranks against thresholds.
import { type Edge, edgeInputScale, evaluateEdge } from "../approximation/edge.ts";
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import { evaluateComposite, type SignStage } from "../approximation/sign.ts";
import type { Ciphertext, Evaluator, Weight } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { type Grid, pattern } from "../matrix/grid.ts";

/** What slots that test nothing are set to, so that they come out as "above". */
const FLAT = 0.5;

/** The sign of (rank − threshold)·unit + offset. */
export interface StepFunction {
  readonly unit: number;
  readonly offset: number;
  /** If only the first rank is wanted, this comes before the sign, and the threshold below that rank is not tested. */
  readonly edge?: Edge;
  readonly stages: readonly SignStage[];
}

/** In each slot, rank − threshold = slope·tally + intercept. A slot without an intercept tests nothing. */
export interface Distance {
  readonly slope: number;
  readonly intercept: (row: number, column: number, lane: number) => number | undefined;
  /** Every slot has an intercept, which spares a mask. */
  readonly everywhere?: boolean;
}

/** 1 where the rank lies above its threshold, and −1 where below. */
export function evaluateStep(
  evaluator: Evaluator,
  grid: Grid,
  { unit, offset: shift, edge, stages }: StepFunction,
  tallies: Ciphertext,
  { slope, intercept, everywhere }: Distance,
): Ciphertext {
  const weight: Weight = everywhere
    ? slope * unit
    : pattern(grid, (row, column, lane) => (intercept(row, column, lane) === undefined ? 0 : slope * unit));
  const offset = pattern(grid, (row, column, lane) => {
    const distance = intercept(row, column, lane);
    return distance === undefined ? FLAT : distance * unit + shift;
  });

  const drop = Math.round(Math.log2(tallies.scale) / Math.log2(PRIME_SCALE));
  const limbs = tallies.limbs - drop;
  const signScale = seriesInputScale(evaluator, limbs - (edge?.doublings ?? 0), stages[0].width);
  const scale = edge ? edgeInputScale(evaluator, edge, limbs, signScale) : signScale;
  const distances = evaluator.combine({ terms: [[tallies, weight]], offset }, { drop, scale });
  return evaluateComposite(evaluator, edge ? evaluateEdge(evaluator, distances, edge) : distances, stages);
}
