// The k-th smallest value is the number of levels that have fewer than k values at or below them.
import type { Context } from "../../circuit/context.ts";
import { blendRows } from "../../gadgets/blend.ts";
import { emit, lowerForResult, weighForResult } from "../../gadgets/emit.ts";
import { evaluateStep, type StepFunction } from "../../gadgets/step.ts";
import type { Verdict } from "../../gadgets/verdict.ts";
import { pattern, sumAlongRows, sumRows } from "../../matrix/grid.ts";
import { direction } from "../../query/ordering.ts";
import { isStrict } from "./comparison.ts";
import { type CountingConfig, paddingLevel, wantedRanks } from "./config.ts";

/** Row k − 1 tests each of a tile's levels for rank k. A level ranks as a value half a step above it would. */
export function testLevels(context: Context<CountingConfig>, { sign, equal }: Verdict, tile: number): void {
  const { evaluator, config } = context;
  const { grid, count } = config;
  const tallies = sumRows(evaluator, grid, isStrict(config) ? sign : evaluator.subtract(sign, equal));
  const padding = paddingLevel(config);
  const paddingTally = (column: number): number =>
    (grid.rows - count) * (tile * grid.columns + column < padding ? 1 : -1);
  config.demands.forEach((demand, index) => {
    const wanted = wantedRanks(demand);
    if (wanted.size === 0) return;
    // Rows that nobody reads repeat a wanted test, and so stay within the step function's interval.
    const [spare] = wanted;
    const slope = -direction(demand) / 2;
    const above = evaluateStep(evaluator, grid, config.valueStep as StepFunction, tallies, {
      slope,
      intercept: (row, column) =>
        (count + 1) / 2 - slope * paddingTally(column) - (wanted.has(row + 1) ? row + 1 : spare),
      everywhere: true,
    });
    context.write(lowerForResult(context, "counts", above), `tests ${index}`);
  });
}

/** Sums the tests of each row, which leaves its value. */
export function total(context: Context<CountingConfig>, index: number): void {
  const { evaluator, config } = context;
  const { grid, instances } = config;
  const demand = config.demands[index];
  const sums = sumAlongRows(evaluator, grid, context.read(`tests ${index}`));
  for (const { own, upward, ranks, result } of demand.blends) {
    const keep = (weight: number, next: number): typeof sums => {
      const rows = new Set(ranks.map((rank) => rank - 1 + next));
      const kept = pattern(grid, (row, column, lane) =>
        column === 0 && lane < instances && rows.has(row) ? (-direction(demand) * weight) / 2 : 0,
      );
      return weighForResult(context, "counts", sums, kept);
    };
    emit(context, blendRows(evaluator, grid, keep(own, 0), upward ? keep(upward, 1) : undefined), { result, shift: 0 });
  }
}
