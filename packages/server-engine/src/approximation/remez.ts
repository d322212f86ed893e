import { type Series, valueAt } from "./series.ts";

const MAX_ROUNDS = 30;
const GRID_POINTS_PER_DEGREE = 12;
const REFINEMENTS = 30;
/** The exchange has converged when the largest error is this close to the levelled one. */
const TOLERANCE = 1e-4;

/** An odd polynomial that maps [gap, 1] into [low, high]. */
export interface SignApproximation {
  readonly series: Series;
  readonly low: number;
  readonly high: number;
}

/** Gaussian elimination with partial pivoting, on rows that end in their right-hand side. */
function solve(rows: number[][]): number[] {
  const size = rows.length;
  for (let column = 0; column < size; column++) {
    let pivot = column;
    for (let i = column + 1; i < size; i++) if (Math.abs(rows[i][column]) > Math.abs(rows[pivot][column])) pivot = i;
    [rows[column], rows[pivot]] = [rows[pivot], rows[column]];
    for (let i = 0; i < size; i++) {
      const factor = i === column ? 0 : rows[i][column] / rows[column][column];
      for (let j = column; j <= size; j++) rows[i][j] -= factor * rows[column][j];
    }
  }
  return rows.map((row, i) => row[size] / row[i]);
}

/** `count` + 1 points from gap to 1, whose squares are spread like Chebyshev's. */
function spread(gap: number, count: number): number[] {
  const share = (i: number): number => (1 - Math.cos((Math.PI * i) / count)) / 2;
  return Array.from({ length: count + 1 }, (_, i) => Math.sqrt(gap * gap + (1 - gap * gap) * share(i)));
}

/** The two ends of the grid, and every turning point between them. */
function extrema(series: Series, grid: readonly number[]): number[] {
  const values = grid.map((x) => valueAt(series, x));
  const found = [grid[0]];
  for (let i = 1; i + 1 < grid.length; i++) {
    const rise = values[i] - values[i - 1];
    if (rise * (values[i + 1] - values[i]) >= 0) continue;
    let [left, right] = [grid[i - 1], grid[i + 1]];
    for (let round = 0; round < REFINEMENTS; round++) {
      const [a, b] = [0.55 * left + 0.45 * right, 0.45 * left + 0.55 * right];
      if (rise * (valueAt(series, b) - valueAt(series, a)) > 0) left = a;
      else right = b;
    }
    found.push(left);
  }
  return [...found, 1];
}

/**
 * The odd polynomial of this degree that is closest to 1 on [gap, 1], by Remez's exchange.
 * Its range is measured, not assumed, so it holds even where rounding stops the exchange early.
 */
export function minimaxSign(degree: number, gap: number): SignApproximation {
  const unknowns = (degree + 1) / 2;
  const grid = spread(gap, GRID_POINTS_PER_DEGREE * degree);
  let reference = spread(gap, unknowns);
  for (let round = 1; ; round++) {
    const basis = (x: number): number[] =>
      Array.from({ length: unknowns }, (_, k) => Math.cos((2 * k + 1) * Math.acos(x)));
    const solution = solve(reference.map((x, i) => [...basis(x), (-1) ** i, 1]));
    const series = Array.from({ length: degree + 1 }, (_, k) => (k % 2 === 1 ? solution[k >> 1] : 0));
    reference = extrema(series, grid);
    const values = reference.map((x) => valueAt(series, x));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const levelled = Math.abs(solution[unknowns]);
    const converged = Math.max(1 - low, high - 1) - levelled <= TOLERANCE * Math.min(levelled, 1 - levelled);
    if (converged || round === MAX_ROUNDS || reference.length !== unknowns + 1) return { series, low, high };
  }
}
