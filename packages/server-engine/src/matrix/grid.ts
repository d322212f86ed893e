import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import type { Slots } from "../evaluator/program.ts";

/**
 * The slots as a matrix, row by row, whose every entry is `lanes` slots wide: slot = (row·columns + column)·lanes
 * + lane. Each lane is a matrix of its own. All three are powers of two.
 */
export interface Grid {
  readonly rows: number;
  readonly columns: number;
  readonly lanes: number;
}

export function powerOfTwoAbove(count: number): number {
  return 2 ** Math.ceil(Math.log2(count));
}

export function slotAt({ columns, lanes }: Grid, row: number, column: number, lane: number): number {
  return (row * columns + column) * lanes + lane;
}

export function pattern({ columns, lanes }: Grid, at: (row: number, column: number, lane: number) => number): Slots {
  const laneBits = Math.log2(lanes);
  const rowBits = Math.log2(lanes * columns);
  return (slot) => at(slot >> rowBits, (slot >> laneBits) & (columns - 1), slot & (lanes - 1));
}

/** The same in every row and lane. */
export function columnPattern(grid: Grid, at: (column: number) => number): Slots {
  const slots = pattern(grid, (_, column) => at(column));
  return Object.assign(slots, { period: Math.max(2, grid.columns * grid.lanes) });
}

/** Each slot gets the sum of `count` slots, `stride` apart and starting with itself, in log2(count) rotations. */
export function sumWindow(evaluator: Evaluator, x: Ciphertext, stride: number, count: number): Ciphertext {
  let sum = x;
  for (let reach = 1; reach < count; reach *= 2) sum = evaluator.add(sum, evaluator.rotate(sum, reach * stride));
  return sum;
}

/** Leaves the sum of all rows in every row, since the grid fills the slots and rotations are cyclic. */
export function sumRows(evaluator: Evaluator, grid: Grid, x: Ciphertext): Ciphertext {
  return sumWindow(evaluator, x, grid.columns * grid.lanes, grid.rows);
}

/** Leaves the sum of each row in its first column. Of a lone entry, it makes a row's worth of copies to its left. */
export function sumAlongRows(evaluator: Evaluator, grid: Grid, x: Ciphertext): Ciphertext {
  return sumWindow(evaluator, x, grid.lanes, grid.columns);
}

/** A rotation by any number of slots, from rotations by powers of two. */
export function shiftLeft(evaluator: Evaluator, x: Ciphertext, steps: number): Ciphertext {
  let shifted = x;
  for (let bit = 1; bit <= steps; bit *= 2) if (steps & bit) shifted = evaluator.rotate(shifted, bit);
  return shifted;
}
