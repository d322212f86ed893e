// A value's tally is its sign against each level, times the number of values at that level.

import type { Context } from "../../circuit/context.ts";
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { emit, lowerForResult, weighForResult } from "../../gadgets/emit.ts";
import { minusMask, squareMask } from "../../gadgets/one-hot.ts";
import { indexDigit, pickPositions } from "../../gadgets/pick.ts";
import { evaluateStep, type StepFunction } from "../../gadgets/step.ts";
import type { Verdict } from "../../gadgets/verdict.ts";
import { pattern, sumAlongRows, sumRows, sumWindow } from "../../matrix/grid.ts";
import { direction, rankFactor, rankOffset, tieSign } from "../../query/ordering.ts";
import { type CountingConfig, findsFirst, needsRanks, paddingLevel } from "./config.ts";

export function holdsPadding(config: CountingConfig, tile: number): boolean {
  const { grid, count } = config;
  return count < grid.rows && (tile + 1) * grid.columns > paddingLevel(config);
}

/** How many values each level has: in all, and in the half of the rows that begins with a slot's own. */
function histogram(
  { evaluator, config }: Context<CountingConfig>,
  equal: Ciphertext,
  tile: number,
): { all: Ciphertext; later: Ciphertext } {
  const { grid, count } = config;
  const padding = pattern(grid, (row, column) => (row >= count && column === grid.columns - 1 ? -1 : 0));
  const present = holdsPadding(config, tile) ? evaluator.addPlain(equal, padding) : equal;
  const row = grid.columns * grid.lanes;
  const later = sumWindow(evaluator, present, row, grid.rows / 2);
  return { later, all: sumWindow(evaluator, later, (row * grid.rows) / 2, Math.min(2, grid.rows)) };
}

/** Adds a tile's share to the tallies of each ordering, still spread over the columns. */
export function weighSigns(context: Context<CountingConfig>, comparison: Verdict, tile: number): void {
  const { evaluator, config } = context;
  const { demands, width } = config;
  // The product comes down to the scale of one prime.
  const drop = 2 * width - 1;
  const goesOn = demands.some(findsFirst);
  const [sign, equal] = [comparison.sign, comparison.equal].map((x) =>
    goesOn ? x : lowerForResult(context, "ranks", x, drop),
  );
  const { all, later } = histogram(context, equal, tile);
  demands.forEach((demand, index) => {
    if (!needsRanks(demand)) return;
    const [earlierTie, laterTie] = [tieSign(demand, true), tieSign(demand, false)];
    const products: [Ciphertext, Ciphertext][] = [[all, sign]];
    if (demand.ties !== "average") {
      const terms = [[all, earlierTie] as const, [later, laterTie - earlierTie] as const];
      products.push([equal, evaluator.combine({ terms })]);
    }
    context.write(evaluator.combine({ products }, { drop }), `weighed ${index}`);
  });
}

/** Sums a row's shares into its first column. */
export function tally(context: Context<CountingConfig>, index: number): void {
  const { evaluator, config } = context;
  const { grid, count, instances } = config;
  const demand = config.demands[index];
  const tallies = sumAlongRows(evaluator, grid, context.read(`weighed ${index}`));
  const holdsTally = (row: number, column: number, lane: number): boolean =>
    row < count && column === 0 && lane < instances;
  if (findsFirst(demand)) locateFirst(context, index, tallies, holdsTally);
  if (demand.ranksResult === undefined) return;
  const weight = (direction(demand) * rankFactor(demand)) / 2;
  const kept = pattern(grid, (row, column, lane) => (holdsTally(row, column, lane) ? weight : 0));
  emit(context, weighForResult(context, "ranks", tallies, kept), { result: demand.ranksResult, shift: 0 });
}

/** The mask of the first rank, squared to crush the noise of its zeros, picks the digits of its position. */
function locateFirst(
  context: Context<CountingConfig>,
  index: number,
  tallies: Ciphertext,
  holdsTally: (row: number, column: number, lane: number) => boolean,
): void {
  const { evaluator, config } = context;
  const { grid, count, instances, indexBase } = config;
  const demand = config.demands[index];
  const above = evaluateStep(evaluator, grid, config.firstStep as StepFunction, tallies, {
    slope: direction(demand) / 2,
    intercept: (row, column, lane) => (holdsTally(row, column, lane) ? rankOffset(count, demand) - 1.5 : undefined),
  });
  const squared = squareMask(evaluator, minusMask(evaluator, lowerForResult(context, "picks", above)));
  const kept = pattern(grid, (row, column, lane) => Number(row === 0 && column === 0 && lane < instances));
  demand.firstResults.forEach((result, part) => {
    const digits = pattern(grid, (row) => indexDigit(config, row, part));
    const picked = sumRows(evaluator, grid, pickPositions(evaluator, squared, digits, indexBase));
    emit(context, weighForResult(context, "picks", picked, kept), { result, shift: 0 });
  });
}
