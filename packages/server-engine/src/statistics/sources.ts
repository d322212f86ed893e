// From the client's ciphertexts to the two sides of every tile.
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumAlongRows, sumWindow } from "../matrix/grid.ts";
import { spreadStripe, tileHeight, transpose } from "../matrix/tiles.ts";
import { type Blueprint, contenderBlocks, digitSpan, stripeOf } from "./blueprint.ts";
import type { Context } from "./context.ts";
import { lowerForResult } from "./results.ts";

/** The least scale of a mask, in bits: before a comparison on one prime a level, and on two. */
const MASK_BITS = [28.5, 43.5];

/** The scale that the client encrypts at. A lone block of digits is then a side of its tile just as it comes. */
export function inputScale(evaluator: Evaluator, blueprint: Blueprint, limbs: number): number {
  if (blueprint.source.kind !== "numbers") return PRIME_SCALE;
  return seriesInputScale(evaluator, limbs - 1) / digitSpan(blueprint);
}

/** Adds one ciphertext of samples to the totals: as it is for categories, and weighted for a model. */
export function gather(context: Context, part: number): void {
  const { evaluator, blueprint } = context;
  const { source, grid } = blueprint;
  let samples = context.read("input", part);
  if (source.kind === "samples") {
    const weights = pattern(grid, (row, column) => source.weights[row]?.[part * grid.columns + column] ?? 0);
    samples = evaluator.weigh(samples, weights, (samples.scale * 2 * PRIME_SCALE) / digitSpan(blueprint));
  }
  context.write(samples, "gathered", 0);
}

/** Centred digits in the columns of their stripes: of the numbers, the categories' counts, or the model's scores. */
function stripedDigits(context: Context, part: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { source, grid, layout, count } = blueprint;
  if (source.kind === "numbers") return context.read("input", part);
  const totals = sumAlongRows(evaluator, grid, context.read("gathered", 0));
  const [digits, offsetOf] =
    source.kind === "samples"
      ? [totals, (row: number): number => source.bias[row] ?? 0]
      : [
          sumWindow(evaluator, totals, 1, grid.lanes),
          (row: number): number => (row < count ? -Math.floor(layout.base / 2) : 0),
        ];
  return evaluator.addPlain(digits, pattern(grid, offsetOf));
}

/** Makes both sides of the tiles from one block of values, divided by the digits' span. */
export function layOut(context: Context, block: number, part: number): void {
  const { evaluator, blueprint } = context;
  const { grid, layout } = blueprint;
  const stripe = stripeOf(blueprint, block);
  const digits = evaluator.times(stripedDigits(context, part), 1 / digitSpan(blueprint));

  // All masks come first and one rescale last, so that the rotations between them add no noise.
  const masks = stripe.period > 1 ? 2 : 1;
  const [{ width }] = blueprint.comparison;
  const drop = Math.ceil((Math.log2(digits.scale) + masks * MASK_BITS[width - 1]) / Math.log2(PRIME_SCALE)) - width;
  const scale = seriesInputScale(evaluator, digits.limbs - drop, width);
  const pendingScale = scale * evaluator.divisor(digits.limbs, drop);
  let [spread, opponents] = [digits, { ...digits, limbs: digits.limbs - drop }];
  if (stripe.period > 1) {
    spread = spreadStripe(
      evaluator,
      grid,
      digits,
      stripe,
      layout.digitLanes * layout.instances,
      Math.sqrt(digits.scale * pendingScale),
    );
    opponents = evaluator.combine({ terms: [[spread, 1]] }, { drop, scale });
  }
  context.write(opponents, "opponents", block, part);

  const height = tileHeight(grid);
  const picksValues = blueprint.sheets.some(({ payloads }) => payloads.some(({ kind }) => kind === "value"));
  for (let column = block * height; column < Math.min((block + 1) * height, contenderBlocks(blueprint)); column++) {
    const contenders = evaluator.rescale(
      transpose(evaluator, grid, spread, stripe, column % height, pendingScale),
      drop,
    );
    context.write(contenders, "contenders", column, part);
    if (picksValues) context.write(lowerForResult(context, "picks", contenders), "digits", column, part);
  }
}
