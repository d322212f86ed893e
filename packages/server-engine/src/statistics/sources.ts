// From the client's ciphertexts to the two sides of every tile.
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumRows, sumWindow } from "../matrix/grid.ts";
import { contenders, type Landing, opponents, tileBlock, tileHeight } from "../matrix/tiles.ts";
import { type Blueprint, contenderBlocks, digitSpan } from "./blueprint.ts";
import type { Context } from "./context.ts";
import { lowerForResult } from "./results.ts";

/** The least scale, in bits, of each of the two masks of `opponents`: for a comparison on one prime, and on two. */
const MASK_BITS = [28.5, 43.5];

/** The scale that the client encrypts at. A lone block of digits is then a side of its tile just as it comes. */
export function inputScale(evaluator: Evaluator, blueprint: Blueprint, limbs: number): number {
  if (blueprint.source.kind !== "numbers") return PRIME_SCALE;
  return seriesInputScale(evaluator, limbs - 2) / digitSpan(blueprint);
}

/** Adds one ciphertext of samples to the totals: as it is for categories, and weighted for a model. */
export function gather(context: Context, part: number): void {
  const { evaluator, blueprint } = context;
  const { source, grid } = blueprint;
  const input = context.read("input", part);
  if (source.kind !== "samples") {
    context.write(input, "gathered", 0);
    return;
  }
  const weights = pattern(grid, (row, column) => source.weights[column]?.[part * grid.rows + row] ?? 0);
  const scale = (input.scale * 2 * PRIME_SCALE) / digitSpan(blueprint);
  context.write(evaluator.weigh(input, weights, scale), "gathered", 0);
}

/** A tiled block of centred digits: of the numbers, of the categories' counts, or of the model's scores. */
function tiledBlock(context: Context, block: number, part: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { source, grid, layout, count } = blueprint;
  if (source.kind === "numbers") {
    const input = context.read("input", part);
    return layout.period > grid.rows ? tileBlock(evaluator, grid, input, layout.period, block) : input;
  }
  const totals = sumRows(evaluator, grid, context.read("gathered", 0));
  if (source.kind === "samples") {
    return evaluator.addPlain(
      totals,
      pattern(grid, (_, column) => source.bias[column] ?? 0),
    );
  }
  const centre = pattern(grid, (_, column) => (column < count ? -Math.floor(layout.base / 2) : 0));
  return evaluator.addPlain(sumWindow(evaluator, totals, 1, grid.lanes), centre);
}

function landingOf(evaluator: Evaluator, block: Ciphertext, width: number): Landing {
  const primeBits = Math.log2(PRIME_SCALE);
  const drop = Math.ceil((Math.log2(block.scale) + 2 * MASK_BITS[width - 1]) / primeBits) - width;
  return { drop, scale: seriesInputScale(evaluator, block.limbs - drop, width) };
}

/** Makes both sides of the tiles from one block of values, divided by the digits' span. */
export function layOut(context: Context, block: number, part: number): void {
  const { evaluator, blueprint } = context;
  const { grid, layout, source } = blueprint;
  const tiled = evaluator.times(tiledBlock(context, block, part), 1 / digitSpan(blueprint));
  const landing = landingOf(evaluator, tiled, blueprint.comparison[0].width);
  const lanes = layout.digitLanes * layout.instances;
  context.write(opponents(evaluator, grid, tiled, lanes, landing), "opponents", block, part);

  const height = tileHeight(grid);
  const asItComes = source.kind === "numbers" && layout.period === grid.columns;
  const picksValues = blueprint.sheets.some(({ payloads }) => payloads.some(({ kind }) => kind === "value"));
  for (let half = 0; half < height && block * height + half < contenderBlocks(blueprint); half++) {
    const side = asItComes
      ? { ...tiled, limbs: tiled.limbs - landing.drop }
      : contenders(evaluator, grid, tiled, half, lanes, landing);
    context.write(side, "contenders", block * height + half, part);
    if (picksValues) context.write(lowerForResult(context, "picks", side), "digits", block * height + half, part);
  }
}
