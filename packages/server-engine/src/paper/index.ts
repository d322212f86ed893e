export { Matrix } from "../matrix/matrix.ts";
export { comparisons, maskedValue, orderStatisticMask, rank, sort, tieCorrection } from "./algorithms.ts";
export { type Approximation, compare, type Interval, indicator, type TieRule } from "./comparison.ts";
export { divide } from "./division.ts";
