// From ranks to the values and positions that hold them.
import type { Ciphertext } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumAlongRows, sumWindow } from "../matrix/grid.ts";
import { digitSpan } from "../statistics/comparison-design.ts";
import type { Context } from "../statistics/context.ts";
import { direction } from "../statistics/frame.ts";
import { indexDigit } from "../statistics/positions.ts";
import { emit, lowerForResult, weighForResult } from "../statistics/results.ts";
import { evaluateStep } from "../statistics/step.ts";
import { type PairBlueprint, paddedRankOffset, type Sheet } from "./blueprint.ts";

function holdsRank({ grid, count, instances }: PairBlueprint, block: number, column: number, lane: number): boolean {
  return block * grid.columns + column < count && lane < instances;
}

/** ±1 in each row, as the rank lies above or below the row's threshold. Where no row tests, the masks are 0. */
function steps(context: Context<PairBlueprint>, { ordering: index, thresholds }: Sheet, block: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { grid, step } = blueprint;
  const ordering = blueprint.orderings[index];
  const base = paddedRankOffset(blueprint, ordering);
  const tested = (row: number, column: number, lane: number): boolean =>
    row < thresholds.length && !(step.edge && thresholds[row] < 1) && holdsRank(blueprint, block, column, lane);
  return evaluateStep(evaluator, grid, step, context.read(`tallies ${index}`, block), {
    slope: direction(ordering) / 2,
    intercept: (row, column, lane) => (tested(row, column, lane) ? base - thresholds[row] : undefined),
  });
}

/** 1 where a contender has the row's rank, in the lanes of all its digits. Squared, which crushes the noise of each 0. */
function squaredMasks(context: Context<PairBlueprint>, sheet: Sheet, block: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { grid, layout } = blueprint;
  const above = lowerForResult(context, sheet.payloads.length > 0 ? "picks" : "masks", steps(context, sheet, block));
  // Below the last row lies the first, where all ranks are above the threshold, not below it.
  const wrap = pattern(grid, (row, column, lane) =>
    row === grid.rows - 1 && holdsRank(blueprint, block, column, lane) ? 2 : 0,
  );
  const doubled = evaluator.subtract(above, evaluator.rotate(above, grid.columns * grid.lanes), sheet.wraps ? wrap : 0);
  const lanes = sheet.payloads.some(({ kind }) => kind === "value") ? layout.digitLanes : 1;
  const masks = evaluator.times(sumWindow(evaluator, doubled, -layout.instances, lanes), 0.5);
  return evaluator.combine({ products: [[masks, masks]] });
}

/** Adds one block's share to each of the sheet's payloads. */
export function select(context: Context<PairBlueprint>, index: number, block: number): void {
  const { evaluator, blueprint } = context;
  const { grid } = blueprint;
  const sheet = blueprint.sheets[index];
  const masks = squaredMasks(context, sheet, block);
  sheet.payloads.forEach(({ kind, part }, payload) => {
    if (kind === "value") {
      const digits = evaluator.times(context.read("digits", block, part), digitSpan(blueprint));
      context.write(evaluator.combine({ products: [[masks, digits]] }), "picked value", index, payload);
    } else {
      const digits = pattern(grid, (_, column) => indexDigit(blueprint, block * grid.columns + column, part));
      const scale = (masks.scale * PRIME_SCALE) / blueprint.indexBase;
      context.write(evaluator.weigh(masks, digits, scale), "picked index", index, payload);
    }
  });
  for (const { row, outlets } of sheet.masks) {
    const kept = pattern(grid, (at, column, lane) => Number(at === row && holdsRank(blueprint, block, column, lane)));
    emit(context, weighForResult(context, "masks", masks, kept), outlets[block]);
  }
}

/** Sums a payload along each row, which leaves the row's value and no trace of the column that it came from. */
export function total(context: Context<PairBlueprint>, index: number, payload: number): void {
  const { evaluator, blueprint } = context;
  const { grid, layout, instances } = blueprint;
  const sheet = blueprint.sheets[index];
  const outlet = sheet.payloads[payload];
  const sums = sumAlongRows(evaluator, grid, context.read(`picked ${outlet.kind}`, index, payload));
  const lanes = layout.instances * (outlet.kind === "value" ? layout.digitLanes : 1);
  const keep = (weights: readonly number[]): Ciphertext => {
    const kept = pattern(grid, (row, column, lane) =>
      column === 0 && lane < lanes && lane % layout.instances < instances ? (weights[row] ?? 0) : 0,
    );
    return weighForResult(context, "picks", sums, kept);
  };
  const shares = [keep(outlet.kind === "value" ? sheet.ownWeights : sheet.indexed)];
  if (outlet.kind === "value" && sheet.upwardWeights.some((weight) => weight !== 0)) {
    shares.push(evaluator.rotate(keep(sheet.upwardWeights), grid.columns * grid.lanes));
  }
  emit(context, evaluator.add(...shares), outlet);
}
