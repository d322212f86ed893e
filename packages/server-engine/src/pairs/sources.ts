// From the client's ciphertexts to the two sides of every tile.
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, shiftLeft, sumAlongRows, sumWindow } from "../matrix/grid.ts";
import { spreadStripe, tileHeight, transpose } from "../matrix/tiles.ts";
import { digitSpan } from "../statistics/comparison-design.ts";
import type { Context } from "../statistics/context.ts";
import { lowerForResult } from "../statistics/results.ts";
import { contenderBlocks, type PairBlueprint, stripeOf } from "./blueprint.ts";

/** The least scale of a mask, in bits: before a comparison on one prime a level, and on two. */
const MASK_BITS = [28.5, 43.5];

/** At this scale, a lone block of digits is a side of its tile just as it comes. */
export function inputScale(evaluator: Evaluator, blueprint: PairBlueprint, limbs: number): number {
  const { source } = blueprint;
  if (source.kind === "stored" || source.kind === "contributions")
    return source.scale ?? (2 * PRIME_SCALE) / digitSpan(blueprint);
  if (source.kind !== "numbers") return PRIME_SCALE;
  return seriesInputScale(evaluator, limbs - 1) / digitSpan(blueprint);
}

/** Keeps a contribution in its own row alone. Masks do all the placing, since every row holds it. */
export function place(context: Context<PairBlueprint>, index: number): void {
  const { evaluator, blueprint } = context;
  const { grid, layout } = blueprint;
  const input = context.read("input", index);
  for (let part = 0; part < layout.parts; part++) {
    const own = pattern(grid, (row, column, lane) =>
      Number(row === index % grid.rows && column % layout.period === part && lane < layout.digitLanes),
    );
    context.write(
      evaluator.weigh(input, own, input.scale * PRIME_SCALE),
      "gathered",
      Math.floor(index / grid.rows),
      part,
    );
  }
}

/** Adds one ciphertext of samples to the totals: as it is for categories, and weighted for a model. */
export function gather(context: Context<PairBlueprint>, part: number): void {
  const { evaluator, blueprint } = context;
  const { source, grid } = blueprint;
  let samples = context.read("input", part);
  if (source.kind === "samples") {
    const weights = pattern(grid, (row, column) => source.weights[row]?.[part * grid.columns + column] ?? 0);
    samples = evaluator.weigh(samples, weights, (samples.scale * 2 * PRIME_SCALE) / digitSpan(blueprint));
  }
  context.write(samples, "gathered", 0);
}

/** Centred digits in the columns of their stripes, or in all: of numbers, categories' counts, or a model's scores. */
function stripedDigits(context: Context<PairBlueprint>, block: number, part: number): Ciphertext {
  const { evaluator, blueprint } = context;
  const { source, grid, layout, count } = blueprint;
  if (source.kind === "numbers" || source.kind === "stored") return context.read("input", part);
  if (source.kind === "contributions") {
    const alone = shiftLeft(evaluator, context.read("gathered", block, part), part * grid.lanes);
    return sumWindow(evaluator, alone, grid.lanes, layout.period);
  }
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
export function layOut(context: Context<PairBlueprint>, block: number, part: number): void {
  const { evaluator, blueprint } = context;
  const { grid, layout, source } = blueprint;
  const stripe = stripeOf(blueprint, block);
  const digits = evaluator.times(stripedDigits(context, block, part), 1 / digitSpan(blueprint));

  // All masks come first and one rescale last, so that the rotations between them add no noise.
  const spreads = stripe.period > 1 && source.kind !== "contributions";
  const masks = spreads ? 2 : 1;
  const [{ width }] = blueprint.comparison;
  const drop = Math.ceil((Math.log2(digits.scale) + masks * MASK_BITS[width - 1]) / Math.log2(PRIME_SCALE)) - width;
  const scale = seriesInputScale(evaluator, digits.limbs - drop, width);
  const pendingScale = scale * evaluator.divisor(digits.limbs, drop);
  const lanes = layout.digitLanes * layout.instances;
  const spread = spreads
    ? spreadStripe(evaluator, grid, digits, stripe, lanes, Math.sqrt(digits.scale * pendingScale))
    : digits;
  const asItComes = source.kind === "numbers" && !spreads;
  const opponents = asItComes
    ? { ...digits, limbs: digits.limbs - drop }
    : evaluator.combine({ terms: [[spread, 1]] }, { drop, scale });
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
