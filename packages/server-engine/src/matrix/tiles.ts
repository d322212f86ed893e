// A tile compares `columns` values, its contenders, with `rows` values, their opponents: one pair in each slot.
//
// Both sides are made from a tiled block, in which position p holds value p mod rows. That already has a contender
// in each column. Opponents are the paper's transposition and replication, done with the keys for summing along a
// row and no others. The price is an odd order, which is harmless: each column still meets each opponent once.
import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { type Grid, pattern, sumAlongRows, sumWindow } from "./grid.ts";

/** Where rescaling must end. */
export interface Landing {
  readonly drop: number;
  readonly scale: number;
}

/** Blocks of contenders in one block of opponents: 1 or 2. */
export function tileHeight({ rows, columns }: Grid): number {
  return rows / columns;
}

/** Row r of a tiled block holds its (r mod height)-th run of `columns` values, and gives up one of them. */
function valueOfRow(grid: Grid, row: number): number {
  const height = tileHeight(grid);
  const wrapped = row & (grid.rows - 1);
  return (wrapped % height) * grid.columns + Math.floor(wrapped / height);
}

/** Which value of its block the opponent in a slot is. Copies spread leftwards, from column 0 into the row above. */
export function opponentAt(grid: Grid, row: number, column: number): number {
  return valueOfRow(grid, column > 0 ? row + 1 : row);
}

/** Tiles block `index` of a vector that repeats every `period` positions. The result awaits a rescale. */
export function tileBlock(
  evaluator: Evaluator,
  grid: Grid,
  vector: Ciphertext,
  period: number,
  index: number,
): Ciphertext {
  const { rows, columns, lanes } = grid;
  const inBlock = pattern(grid, (row, column) =>
    Number(Math.floor(((row * columns + column) % period) / rows) === index),
  );
  const alone = evaluator.weigh(vector, inBlock, vector.scale * evaluator.divisor(vector.limbs));
  return sumWindow(evaluator, alone, rows * lanes, period / rows);
}

/** The `half`-th run of `columns` values of a tiled block, in every row. Only the first `lanes` lanes are kept. */
export function contenders(
  evaluator: Evaluator,
  grid: Grid,
  block: Ciphertext,
  half: number,
  lanes: number,
  { drop, scale }: Landing,
): Ciphertext {
  const height = tileHeight(grid);
  const wanted = pattern(grid, (row, _, lane) => Number(row % height === half && lane < lanes));
  const alone = evaluator.weigh(block, wanted, scale * evaluator.divisor(block.limbs, drop));
  return evaluator.rescale(sumWindow(evaluator, alone, grid.columns * grid.lanes, height), drop);
}

/** Two masks with a sum along the rows after each: the first picks one value for each row, the second its copy. */
export function opponents(
  evaluator: Evaluator,
  grid: Grid,
  block: Ciphertext,
  lanes: number,
  { drop, scale }: Landing,
): Ciphertext {
  const full = scale * evaluator.divisor(block.limbs, drop);
  const diagonal = pattern(grid, (row, column, lane) =>
    Number(column === valueOfRow(grid, row) % grid.columns && lane < lanes),
  );
  const gathered = sumAlongRows(evaluator, grid, evaluator.weigh(block, diagonal, Math.sqrt(block.scale * full)));
  const firstColumn = pattern(grid, (_, column) => Number(column === 0));
  return evaluator.rescale(sumAlongRows(evaluator, grid, evaluator.weigh(gathered, firstColumn, full)), drop);
}

/**
 * The way back: sums a tile over its contenders, and leaves minus each opponent's total in one slot of the column
 * where that value is a contender. One result for each half of the block, at the tile's scale. Takes two primes.
 */
export function foldOpponents(evaluator: Evaluator, grid: Grid, tile: Ciphertext): Ciphertext[] {
  const full = tile.scale * evaluator.divisor(tile.limbs, 2);
  // An opponent's slots begin in column 1, so that is where their sum lands.
  const secondColumn = pattern(grid, (_, column) => Number(column === 1));
  const totals = evaluator.weigh(sumAlongRows(evaluator, grid, tile), secondColumn, Math.sqrt(tile.scale * full));
  const spread = sumAlongRows(evaluator, grid, totals);
  return Array.from({ length: tileHeight(grid) }, (_, half) => {
    const home = pattern(grid, (row, column) => {
      const opponent = valueOfRow(grid, column >= 2 ? row + 2 : row + 1);
      return opponent === half * grid.columns + column ? -1 : 0;
    });
    return evaluator.combine({ terms: [[spread, home]] }, { drop: 2, scale: tile.scale });
  });
}
