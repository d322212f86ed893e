// The k-th smallest value is the number of levels that have fewer than k values at or below them.
import { pattern, sumAlongRows, sumRows } from "../matrix/grid.ts";
import type { Context } from "../statistics/context.ts";
import { direction } from "../statistics/frame.ts";
import { emit, lowerForResult, weighForResult } from "../statistics/results.ts";
import { evaluateStep, type StepFunction } from "../statistics/step.ts";
import type { Verdict } from "../statistics/verdict.ts";
import { type CountingBlueprint, paddingLevel, wantedRanks } from "./blueprint.ts";
import { isStrict } from "./comparison.ts";

/** Row k − 1 tests each of a tile's levels for rank k. A level ranks as a value half a step above it would. */
export function testLevels(context: Context<CountingBlueprint>, { sign, equal }: Verdict, tile: number): void {
  const { evaluator, blueprint } = context;
  const { grid, count } = blueprint;
  const tallies = sumRows(evaluator, grid, isStrict(blueprint) ? sign : evaluator.subtract(sign, equal));
  const paddingTally = (column: number): number =>
    (grid.rows - count) * (tile * grid.columns + column < paddingLevel(blueprint) ? 1 : -1);
  blueprint.demands.forEach((demand, index) => {
    const wanted = wantedRanks(demand);
    if (wanted.size === 0) return;
    // Rows that nobody reads repeat a wanted test, and so stay within the step function's interval.
    const [spare] = wanted;
    const slope = -direction(demand) / 2;
    const above = evaluateStep(evaluator, grid, blueprint.valueStep as StepFunction, tallies, {
      slope,
      intercept: (row, column) =>
        (count + 1) / 2 - slope * paddingTally(column) - (wanted.has(row + 1) ? row + 1 : spare),
      everywhere: true,
    });
    context.write(lowerForResult(context, "counts", above), `tests ${index}`);
  });
}

/** Sums the tests of each row, which leaves its value. */
export function total(context: Context<CountingBlueprint>, index: number): void {
  const { evaluator, blueprint } = context;
  const { grid, instances } = blueprint;
  const demand = blueprint.demands[index];
  const sums = sumAlongRows(evaluator, grid, context.read(`tests ${index}`));
  for (const { own, upward, ranks, result } of demand.blends) {
    const keep = (weight: number, next: number): typeof sums => {
      const rows = new Set(ranks.map((rank) => rank - 1 + next));
      const kept = pattern(grid, (row, column, lane) =>
        column === 0 && lane < instances && rows.has(row) ? (-direction(demand) * weight) / 2 : 0,
      );
      return weighForResult(context, "counts", sums, kept);
    };
    const shares = [keep(own, 0), ...(upward ? [evaluator.rotate(keep(upward, 1), grid.columns * grid.lanes)] : [])];
    emit(context, evaluator.add(...shares), { result, shift: 0 });
  }
}
