// One tile: the sign of contender − opponent in every slot, with ties settled as each ordering wants.
import { evaluateComposite } from "../approximation/sign.ts";
import type { Ciphertext, Evaluator, Weight } from "../evaluator/evaluator.ts";
import { pattern } from "../matrix/grid.ts";
import { opponentAt, tileHeight } from "../matrix/tiles.ts";
import { type Blueprint, digitSpan, direction, type Ordering, stripeOf } from "./blueprint.ts";
import type { Context } from "./context.ts";

/** A block of contenders against a block of opponents, which is the same block or a later one. */
export interface Tile {
  readonly column: number;
  readonly block: number;
}

/** `sign` is −1, 0 or 1, and `equal` is 1 where it is 0. An `equal` that nobody uses is never computed. */
interface Verdict {
  readonly sign: Ciphertext;
  readonly equal: Ciphertext;
}

/** The sign that a tie counts as. Under `ordinal`, a value follows its equals that came before it. */
function tieSign(ordering: Ordering, opponentCameFirst: boolean): number {
  const { ties } = ordering;
  const follows = ties === "max" || (ties === "ordinal" && opponentCameFirst);
  return ties === "average" ? 0 : direction(ordering) * (follows ? 1 : -1);
}

/** The position, among all values, of the opponent in each slot of a tile. */
function opponentsOf(blueprint: Blueprint, { block }: Tile): (row: number, column: number) => number {
  const stripe = stripeOf(blueprint, block);
  return (row, column) => block * blueprint.grid.rows + opponentAt(blueprint.grid, stripe, row, column);
}

function tieSignsOf(blueprint: Blueprint, tile: Tile, ordering: Ordering): (row: number, column: number) => number {
  const opponent = opponentsOf(blueprint, tile);
  const [after, before] = [tieSign(ordering, true), tieSign(ordering, false)];
  return (row, column) => (opponent(row, column) < tile.column * blueprint.grid.columns + column ? after : before);
}

export function isDiagonal({ grid }: Blueprint, { column, block }: Tile): boolean {
  return Math.floor(column / tileHeight(grid)) === block;
}

export function isPadded({ grid, count }: Blueprint, { block }: Tile): boolean {
  return (block + 1) * grid.rows > count;
}

/** Lifts every difference above 0 where the opponent is padding, and breaks ties if the comparison is strict. */
function differenceOffset(blueprint: Blueprint, tile: Tile, part: number): Weight {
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

/** The higher digits decide, unless they are equal. */
function merge(evaluator: Evaluator, high: Verdict, low: Verdict): Verdict {
  return {
    sign: evaluator.combine({ products: [[high.equal, low.sign]], terms: [[high.sign, 1]] }, { drop: 1 }),
    equal: evaluator.multiply(high.equal, low.equal),
  };
}

function compareParts(context: Context, tile: Tile, from: number, to: number): Verdict {
  const { evaluator, blueprint } = context;
  if (to - from > 1) {
    const middle = Math.ceil((from + to) / 2);
    return merge(evaluator, compareParts(context, tile, middle, to), compareParts(context, tile, from, middle));
  }
  const difference = evaluator.subtract(
    context.read("contenders", tile.column, from),
    context.read("opponents", tile.block, from),
    differenceOffset(blueprint, tile, from),
  );
  const sign = evaluateComposite(evaluator, difference, blueprint.comparison);
  return { sign, equal: evaluator.combine({ products: [[sign, evaluator.negate(sign)]], offset: 1 }, { drop: 1 }) };
}

/** The verdict on whole values, in the lanes of their lowest digits. */
function compareValues(context: Context, tile: Tile): Verdict {
  const { evaluator, blueprint } = context;
  const { digitLanes, instances } = blueprint.layout;
  let verdict = compareParts(context, tile, 0, blueprint.digitParts);
  for (let steps = instances; steps < digitLanes * instances; steps *= 2) {
    const high = { sign: evaluator.rotate(verdict.sign, steps), equal: evaluator.rotate(verdict.equal, steps) };
    verdict = merge(evaluator, high, verdict);
  }
  return verdict;
}

function settleTies(
  { evaluator, blueprint }: Context,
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
export function compare(context: Context, tile: Tile): void {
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
