// From ranks to the values and positions that hold them.
import { edgeInputScale, evaluateEdge } from "../approximation/edge.ts";
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import { evaluateComposite } from "../approximation/sign.ts";
import type { Ciphertext } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumAlongRows, sumWindow } from "../matrix/grid.ts";
import { type Blueprint, digitSpan, direction, rankOffset, type Sheet } from "./blueprint.ts";
import type { Context } from "./context.ts";
import { emit, lowerForResult, weighForResult } from "./results.ts";

/** What slots that test nothing are set to, so that they come out as "above". Where all rows do, the masks are 0. */
const FLAT = 0.5;

function holdsRank({ grid, count, instances }: Blueprint, block: number, column: number, lane: number): boolean {
  return block * grid.columns + column < count && lane < instances;
}

/** ±1 in each row, as the rank lies above or below the row's threshold. */
function steps(context: Context, { ordering: index, thresholds }: Sheet, block: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { grid } = blueprint;
  const { unit, offset: shift, edge, stages } = blueprint.step;
  const ordering = blueprint.orderings[index];
  const base = rankOffset(blueprint, ordering);
  const tested = (row: number, column: number, lane: number): boolean =>
    row < thresholds.length && !(edge && thresholds[row] < 1) && holdsRank(blueprint, block, column, lane);
  const weight = pattern(grid, (row, column, lane) =>
    tested(row, column, lane) ? (direction(ordering) * unit) / 2 : 0,
  );
  const offset = pattern(grid, (row, column, lane) =>
    tested(row, column, lane) ? (base - thresholds[row]) * unit + shift : FLAT,
  );

  const tallies = context.read(`tallies ${index}`, block);
  const limbs = tallies.limbs - 1;
  const signScale = seriesInputScale(evaluator, limbs - (edge?.doublings ?? 0), stages[0].width);
  const scale = edge ? edgeInputScale(evaluator, edge, limbs, signScale) : signScale;
  const distances = evaluator.combine({ terms: [[tallies, weight]], offset }, { drop: 1, scale });
  return evaluateComposite(evaluator, edge ? evaluateEdge(evaluator, distances, edge) : distances, stages);
}

/** 1 where a contender has the row's rank, in the lanes of all its digits. Squared, which crushes the noise of each 0. */
function squaredMasks(context: Context, sheet: Sheet, block: number): Ciphertext {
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

export function indexDigit({ indexBase }: Pick<Blueprint, "indexBase">, index: number, part: number): number {
  return (Math.floor(index / indexBase ** part) % indexBase) - Math.floor(indexBase / 2);
}

/** Adds one block's share to each of the sheet's payloads. */
export function select(context: Context, index: number, block: number): void {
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
export function total(context: Context, index: number, payload: number): void {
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
