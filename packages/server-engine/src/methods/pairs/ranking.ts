import type { Context } from "../../circuit/context.ts";
import { emit, lowerForResult, weighForResult } from "../../gadgets/emit.ts";
import { pattern, sumRows } from "../../matrix/grid.ts";
import { foldOpponents, tileHeight } from "../../matrix/tiles.ts";
import { direction, rankFactor } from "../../query/ordering.ts";
import { contenderBlocks, type PairsConfig, stripeOf } from "./config.ts";

/** Hands what a block earned as opponents back to it as contenders. */
export function fold(context: Context<PairsConfig>, ordering: number, block: number): void {
  const { evaluator, config } = context;
  const mirrors = context.read(`mirrors ${ordering}`, block);
  foldOpponents(evaluator, config.grid, mirrors, stripeOf(config, block)).forEach((folded, half) => {
    const column = block * tileHeight(config.grid) + half;
    if (column < contenderBlocks(config)) context.write(folded, `folded ${ordering}`, column);
  });
}

/** Sums each contender's signs into its tally, which is its rank but for a factor and an offset. */
export function tally(context: Context<PairsConfig>, index: number, column: number): void {
  const { evaluator, config } = context;
  const { grid, count, instances } = config;
  const ordering = config.orderings[index];
  const signs = [context.read(`signs ${index}`, column)];
  if (column >= tileHeight(grid)) signs.push(context.read(`folded ${index}`, column));
  const total = sumRows(evaluator, grid, evaluator.add(...signs));
  if (config.selections.some((selection) => selection.ordering === index))
    context.write(config.realTallies ? evaluator.realPart(total) : total, `tallies ${index}`, column);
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
