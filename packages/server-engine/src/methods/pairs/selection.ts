// From ranks to the values and positions that hold them.

import type { Context } from "../../circuit/context.ts";
import { digitSpan } from "../../circuit/packing.ts";
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { blendRows } from "../../gadgets/blend.ts";
import { emit, lowerForResult, weighForResult } from "../../gadgets/emit.ts";
import { squareMask } from "../../gadgets/one-hot.ts";
import { indexDigit, pickDigits, pickPositions } from "../../gadgets/pick.ts";
import { evaluateStep } from "../../gadgets/step.ts";
import { pattern, sumAlongRows, sumWindow } from "../../matrix/grid.ts";
import { direction } from "../../query/ordering.ts";
import { type PairsConfig, paddedRankOffset, type Selection } from "./config.ts";

function holdsRank({ grid, count, instances }: PairsConfig, block: number, column: number, lane: number): boolean {
  return block * grid.columns + column < count && lane < instances;
}

/** ±1 in each row, as the rank lies above or below the row's threshold. Where no row tests, the masks are 0. */
function steps(context: Context<PairsConfig>, { ordering: index, thresholds }: Selection, block: number): Ciphertext {
  const { evaluator, config } = context;
  const { grid, step } = config;
  const ordering = config.orderings[index];
  const base = paddedRankOffset(config, ordering);
  const tested = (row: number, column: number, lane: number): boolean =>
    row < thresholds.length && !(step.edge && thresholds[row] < 1) && holdsRank(config, block, column, lane);
  return evaluateStep(evaluator, grid, step, context.read(`tallies ${index}`, block), {
    slope: direction(ordering) / 2,
    intercept: (row, column, lane) => (tested(row, column, lane) ? base - thresholds[row] : undefined),
  });
}

/** 1 where a contender has the row's rank, in the lanes of all its digits. Squared, which crushes the noise of each 0. */
function squaredMasks(context: Context<PairsConfig>, selection: Selection, block: number): Ciphertext {
  const { evaluator, config } = context;
  const { grid, layout } = config;
  const above = lowerForResult(
    context,
    selection.payloads.length > 0 ? "picks" : "masks",
    steps(context, selection, block),
  );
  // Below the last row lies the first, where all ranks are above the threshold, not below it.
  const wrap = pattern(grid, (row, column, lane) =>
    row === grid.rows - 1 && holdsRank(config, block, column, lane) ? 2 : 0,
  );
  const doubled = evaluator.subtract(
    above,
    evaluator.rotate(above, grid.columns * grid.lanes),
    selection.wraps ? wrap : 0,
  );
  const lanes = selection.payloads.some(({ kind }) => kind === "value") ? layout.digitLanes : 1;
  return squareMask(evaluator, evaluator.times(sumWindow(evaluator, doubled, -layout.instances, lanes), 0.5));
}

/** Adds one block's share to each of the selection's payloads. */
export function select(context: Context<PairsConfig>, index: number, block: number): void {
  const { evaluator, config } = context;
  const { grid } = config;
  const selection = config.selections[index];
  const masks = squaredMasks(context, selection, block);
  selection.payloads.forEach(({ kind, part }, payload) => {
    if (kind === "value") {
      const digits = context.read("digits", block, part);
      context.write(pickDigits(evaluator, masks, digits, digitSpan(config)), "picked value", index, payload);
    } else {
      const digits = pattern(grid, (_, column) => indexDigit(config, block * grid.columns + column, part));
      context.write(pickPositions(evaluator, masks, digits, config.indexBase), "picked index", index, payload);
    }
  });
  for (const { row, destinations } of selection.masks) {
    const kept = pattern(grid, (at, column, lane) => Number(at === row && holdsRank(config, block, column, lane)));
    emit(context, weighForResult(context, "masks", masks, kept), destinations[block]);
  }
}

/** Sums a payload along each row, which leaves the row's value and no trace of the column that it came from. */
export function total(context: Context<PairsConfig>, index: number, payload: number): void {
  const { evaluator, config } = context;
  const { grid, layout, instances } = config;
  const selection = config.selections[index];
  const destination = selection.payloads[payload];
  const sums = sumAlongRows(evaluator, grid, context.read(`picked ${destination.kind}`, index, payload));
  const lanes = layout.instances * (destination.kind === "value" ? layout.digitLanes : 1);
  const keep = (weights: readonly number[]): Ciphertext => {
    const kept = pattern(grid, (row, column, lane) =>
      column === 0 && lane < lanes && lane % layout.instances < instances ? (weights[row] ?? 0) : 0,
    );
    return weighForResult(context, "picks", sums, kept);
  };
  const own = keep(destination.kind === "value" ? selection.ownWeights : selection.indexed);
  const blends = destination.kind === "value" && selection.upwardWeights.some((weight) => weight !== 0);
  emit(context, blendRows(evaluator, grid, own, blends ? keep(selection.upwardWeights) : undefined), destination);
}
