// One tile: the sign of contender − opponent in every slot, with ties settled as each ordering wants.

import type { Ciphertext, Weight } from "../evaluator/evaluator.ts";
import { pattern } from "../matrix/grid.ts";
import { opponentAt, tileHeight } from "../matrix/tiles.ts";
import { digitSpan } from "../statistics/comparison-design.ts";
import type { Context } from "../statistics/context.ts";
import type { Ordering } from "../statistics/frame.ts";
import { merge, mergeDigits, tieSign, type Verdict, verdictOn } from "../statistics/verdict.ts";
import { type PairBlueprint, stripeOf } from "./blueprint.ts";

/** A block of contenders against a block of opponents, which is the same block or a later one. */
export interface Tile {
  readonly column: number;
  readonly block: number;
}

/** The position, among all values, of the opponent in each slot of a tile. */
function opponentsOf(blueprint: PairBlueprint, { block }: Tile): (row: number, column: number) => number {
  const stripe = stripeOf(blueprint, block);
  return (row, column) => block * blueprint.grid.rows + opponentAt(blueprint.grid, stripe, row, column);
}

function tieSignsOf(blueprint: PairBlueprint, tile: Tile, ordering: Ordering): (row: number, column: number) => number {
  const opponent = opponentsOf(blueprint, tile);
  const [after, before] = [tieSign(ordering, true), tieSign(ordering, false)];
  return (row, column) => (opponent(row, column) < tile.column * blueprint.grid.columns + column ? after : before);
}

export function isDiagonal({ grid }: PairBlueprint, { column, block }: Tile): boolean {
  return Math.floor(column / tileHeight(grid)) === block;
}

export function isPadded({ grid, count }: PairBlueprint, { block }: Tile): boolean {
  return (block + 1) * grid.rows > count;
}

/** Lifts every difference above 0 where the opponent is padding, and breaks ties if the comparison is strict. */
function differenceOffset(blueprint: PairBlueprint, tile: Tile, part: number): Weight {
  const { grid, layout, count, orderings } = blueprint;
  const step = 1 / digitSpan(blueprint);
  const breaksTies = blueprint.strict && part === 0;
  if (!breaksTies && !isPadded(blueprint, tile)) return 0;
  const [opponent, tie] = [opponentsOf(blueprint, tile), tieSignsOf(blueprint, tile, orderings[0])];
  return pattern(grid, (row, column, lane) => {
    if (opponent(row, column) >= count) return (Math.floor(layout.base / 2) + 1) * step;
    return breaksTies && lane < layout.instances ? (tie(row, column) * step) / 2 : 0;
  });
}

function comparePart(context: Context<PairBlueprint>, tile: Tile, part: number): Verdict {
  const { evaluator, blueprint } = context;
  const difference = evaluator.subtract(
    context.read("contenders", tile.column, part),
    context.read("opponents", tile.block, part),
    differenceOffset(blueprint, tile, part),
  );
  return verdictOn(evaluator, difference, blueprint.comparison);
}

/** The verdict on whole values, in the lanes of their lowest digits. */
function compareValues(context: Context<PairBlueprint>, tile: Tile): Verdict {
  const { evaluator, blueprint } = context;
  const { digitLanes, instances } = blueprint.layout;
  let verdict = mergeDigits(evaluator, [0, blueprint.digitParts], (part) => comparePart(context, tile, part));
  for (let steps = instances; steps < digitLanes * instances; steps *= 2) {
    const high = { sign: evaluator.rotate(verdict.sign, steps), equal: evaluator.rotate(verdict.equal, steps) };
    verdict = merge(evaluator, high, verdict);
  }
  return verdict;
}

function settleTies(
  { evaluator, blueprint }: Context<PairBlueprint>,
  { sign, equal }: Verdict,
  ordering: Ordering,
  tie: Weight,
): Ciphertext {
  if (blueprint.strict || ordering.ties === "average") return sign;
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
export function compare(context: Context<PairBlueprint>, tile: Tile): void {
  const { blueprint } = context;
  const verdict = compareValues(context, tile);
  const diagonal = isDiagonal(blueprint, tile);
  blueprint.orderings.forEach((ordering, index) => {
    const tie =
      diagonal && ordering.ties === "ordinal"
        ? pattern(blueprint.grid, tieSignsOf(blueprint, tile, ordering))
        : tieSign(ordering, false);
    const signs = settleTies(context, verdict, ordering, tie);
    context.write(signs, `signs ${index}`, tile.column);
    if (diagonal) return;
    const mirrored = -tieSign(ordering, true);
    context.write(
      mirrored === tie ? signs : settleTies(context, verdict, ordering, mirrored),
      `mirrors ${index}`,
      tile.block,
    );
  });
}
