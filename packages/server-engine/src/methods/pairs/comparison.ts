// One tile: the sign of contender − opponent in every slot, with ties settled as each ordering wants.

import type { Ordering } from "@blindrank/shared-protocol";
import type { Context } from "../../circuit/context.ts";
import { digitSpan } from "../../circuit/packing.ts";
import type { Ciphertext, Weight } from "../../evaluator/evaluator.ts";
import { compareDigit } from "../../gadgets/compare.ts";
import { mergeDigits, mergeVerdicts, type Verdict } from "../../gadgets/verdict.ts";
import { pattern } from "../../matrix/grid.ts";
import { opponentAt, tileHeight } from "../../matrix/tiles.ts";
import { tieSign } from "../../query/ordering.ts";
import { type PairsConfig, stripeOf } from "./config.ts";
import { comparedBits, isCrossed } from "./crossed.ts";

/** A block of contenders against a block of opponents, which is the same block or a later one. */
export interface Tile {
  readonly column: number;
  readonly block: number;
}

/** The position, among all values, of the opponent in each slot of a tile. */
function opponentsOf(config: PairsConfig, { block }: Tile): (row: number, column: number) => number {
  const stripe = stripeOf(config, block);
  return (row, column) => block * config.grid.rows + opponentAt(config.grid, stripe, row, column);
}

function tieSignsOf(config: PairsConfig, tile: Tile, ordering: Ordering): (row: number, column: number) => number {
  const opponent = opponentsOf(config, tile);
  const [after, before] = [tieSign(ordering, true), tieSign(ordering, false)];
  return (row, column) => {
    const other = opponent(row, column);
    if (other >= config.count && isCrossed(config)) return 1;
    return other < tile.column * config.grid.columns + column ? after : before;
  };
}

export function isDiagonal({ grid }: PairsConfig, { column, block }: Tile): boolean {
  return Math.floor(column / tileHeight(grid)) === block;
}

export function isPadded({ grid, count }: PairsConfig, { block }: Tile): boolean {
  return (block + 1) * grid.rows > count;
}

/** Lifts every difference above 0 where the opponent is padding, and breaks ties if the comparison is strict. */
function differenceOffset(config: PairsConfig, tile: Tile, part: number): Weight {
  const { grid, layout, count, orderings } = config;
  const step = 1 / digitSpan(config);
  const breaksTies = config.strict && part === 0;
  if (!breaksTies && !isPadded(config, tile)) return 0;
  const [opponent, tie] = [opponentsOf(config, tile), tieSignsOf(config, tile, orderings[0])];
  return pattern(grid, (row, column, lane) => {
    if (opponent(row, column) >= count) return (Math.floor(layout.base / 2) + 1) * step;
    return breaksTies && lane < layout.instances ? (tie(row, column) * step) / 2 : 0;
  });
}

function comparePart(context: Context<PairsConfig>, tile: Tile, part: number): Verdict {
  const { evaluator, config } = context;
  if (isCrossed(config)) return comparedBits(context, part);
  const difference = evaluator.subtract(
    context.read("contenders", tile.column, part),
    context.read("opponents", tile.block, part),
    differenceOffset(config, tile, part),
  );
  return compareDigit(evaluator, difference, config.comparison);
}

/** The comparison on whole values, in the lanes of their lowest digits. */
function compareValues(context: Context<PairsConfig>, tile: Tile): Verdict {
  const { evaluator, config } = context;
  const { digitLanes, instances } = config.layout;
  let comparison = mergeDigits(evaluator, [0, config.digitParts], (part) => comparePart(context, tile, part));
  for (let steps = instances; steps < digitLanes * instances; steps *= 2) {
    const high = { sign: evaluator.rotate(comparison.sign, steps), equal: evaluator.rotate(comparison.equal, steps) };
    comparison = mergeVerdicts(evaluator, high, comparison);
  }
  return comparison;
}

function settleTies({ evaluator, config }: Context<PairsConfig>, { sign, equal }: Verdict, tie: Weight): Ciphertext {
  if (config.strict || tie === 0) return sign;
  return evaluator.combine(
    {
      terms: [
        [sign, 1],
        [equal, tie],
      ],
    },
    { drop: 1, scale: sign.scale },
  );
}

/**
 * Adds a tile to its contenders' signs. Off the diagonal it also counts for its opponents, whose signs are the
 * negatives: the complement identity, which halves the number of tiles.
 */
export function compare(context: Context<PairsConfig>, tile: Tile): void {
  const { config } = context;
  const comparison = compareValues(context, tile);
  const diagonal = isDiagonal(config, tile);
  config.orderings.forEach((ordering, index) => {
    const tie =
      (diagonal && ordering.ties === "ordinal") || (isCrossed(config) && isPadded(config, tile))
        ? pattern(config.grid, tieSignsOf(config, tile, ordering))
        : tieSign(ordering, false);
    const signs = settleTies(context, comparison, tie);
    context.write(signs, `signs ${index}`, tile.column);
    if (diagonal) return;
    const mirrored = -tieSign(ordering, true);
    context.write(mirrored === tie ? signs : settleTies(context, comparison, mirrored), `mirrors ${index}`, tile.block);
  });
}
