// A tile compares `columns` values, its contenders, with `rows` values, their opponents: one pair in each slot.
// `rows` is `columns` or twice that.
//
// Values arrive one in each row, which is how opponents lie. Masking the diagonal and summing the rows then does
// the paper's transposition and replication at once, because that sum is cyclic and leaves its result in every row.
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { type Grid, pattern, sumAlongRows, sumRows, sumWindow } from "./grid.ts";

/** The columns that hold a block of values: `index`, and every `period`-th after it. */
export interface Stripe {
  readonly index: number;
  readonly period: number;
}

/** Blocks of contenders in one block of opponents: 1 or 2. */
export function tileHeight({ rows, columns }: Grid): number {
  return rows / columns;
}

function lastColumn({ columns }: Grid, { index, period }: Stripe): number {
  return columns - period + index;
}

/**
 * Which value of its block the opponent in a slot is. Copies spread leftwards, so the slots behind a stripe's last
 * column get theirs from the next row. That is harmless: each column still meets each opponent once.
 */
export function opponentAt(grid: Grid, stripe: Stripe, row: number, column: number): number {
  return (column > lastColumn(grid, stripe) ? row + 1 : row) & (grid.rows - 1);
}

/** Fills all columns with the values of one stripe, in the first `lanes` lanes. The result awaits a rescale. */
export function spreadStripe(
  evaluator: Evaluator,
  grid: Grid,
  x: Ciphertext,
  stripe: Stripe,
  lanes: number,
  scale: number,
): Ciphertext {
  const { index, period } = stripe;
  const inStripe = pattern(grid, (_, column, lane) => Number(column % period === index && lane < lanes));
  return sumWindow(evaluator, evaluator.weigh(x, inStripe, scale), grid.lanes, period);
}

/** The `half`-th run of `columns` opponents, as contenders in every row. The result awaits a rescale. */
export function transpose(
  evaluator: Evaluator,
  grid: Grid,
  opponents: Ciphertext,
  stripe: Stripe,
  half: number,
  scale: number,
): Ciphertext {
  const diagonal = pattern(grid, (row, column) =>
    Number(opponentAt(grid, stripe, row, column) === half * grid.columns + column),
  );
  return sumRows(evaluator, grid, evaluator.weigh(opponents, diagonal, scale));
}

/**
 * The way back: sums a tile over its contenders, and leaves minus each opponent's total in one slot of the column
 * where that value is a contender. One result for each half of the block, at the tile's scale. Takes two primes.
 */
export function foldOpponents(evaluator: Evaluator, grid: Grid, tile: Ciphertext, stripe: Stripe): Ciphertext[] {
  const { rows, columns } = grid;
  // An opponent's slots begin just behind the stripe's last column, so that is where their sum lands.
  const start = lastColumn(grid, stripe) + 1;
  const scale = tile.scale * Math.sqrt(evaluator.divisor(tile.limbs, 2));
  const sums = sumAlongRows(evaluator, grid, tile);
  const spread = spreadStripe(evaluator, grid, sums, { index: start % columns, period: columns }, grid.lanes, scale);
  return Array.from({ length: tileHeight(grid) }, (_, half) => {
    const home = pattern(grid, (row, column) => {
      const opponent = (row + 1 + Math.ceil((column - start) / columns)) % rows;
      return opponent === half * columns + column ? -1 : 0;
    });
    return evaluator.combine({ terms: [[spread, home]] }, { drop: 2, scale: tile.scale });
  });
}
