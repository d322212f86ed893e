import { pattern, sumRows } from "../matrix/grid.ts";
import { foldOpponents, tileHeight } from "../matrix/tiles.ts";
import type { Context } from "../statistics/context.ts";
import { direction, rankFactor } from "../statistics/frame.ts";
import { emit, lowerForResult, weighForResult } from "../statistics/results.ts";
import { contenderBlocks, type PairBlueprint, stripeOf } from "./blueprint.ts";

/** Hands what a block earned as opponents back to it as contenders. */
export function fold(context: Context<PairBlueprint>, ordering: number, block: number): void {
  const { evaluator, blueprint } = context;
  const mirrors = context.read(`mirrors ${ordering}`, block);
  foldOpponents(evaluator, blueprint.grid, mirrors, stripeOf(blueprint, block)).forEach((folded, half) => {
    const column = block * tileHeight(blueprint.grid) + half;
    if (column < contenderBlocks(blueprint)) context.write(folded, `folded ${ordering}`, column);
  });
}

/** Sums each contender's signs into its tally, which is its rank but for a factor and an offset. */
export function tally(context: Context<PairBlueprint>, index: number, column: number): void {
  const { evaluator, blueprint } = context;
  const { grid, count, instances } = blueprint;
  const ordering = blueprint.orderings[index];
  const signs = [context.read(`signs ${index}`, column)];
  if (column >= tileHeight(grid)) signs.push(context.read(`folded ${index}`, column));
  const total = sumRows(evaluator, grid, evaluator.add(...signs));
  if (blueprint.sheets.some((sheet) => sheet.ordering === index))
    context.write(blueprint.realTallies ? evaluator.realPart(total) : total, `tallies ${index}`, column);
  if (ordering.firstRankRow === undefined) return;

  // Every row holds the tallies, so each block keeps another row and none has to move.
  const place = ordering.firstRankRow + column;
  const weight = (direction(ordering) * rankFactor(ordering)) / 2;
  const kept = pattern(grid, (row, at, lane) =>
    row === place % grid.rows && column * grid.columns + at < count && lane < instances ? weight : 0,
  );
  const weighed = weighForResult(context, "ranks", lowerForResult(context, "ranks", total), kept);
  emit(context, weighed, { result: Math.floor(place / grid.rows), shift: 0 });
}
