// The paper's algorithms on one ciphertext, line by line. Vectors lie in the first row, and values in [0, 1].
import type { Ciphertext } from "../evaluator/evaluator.ts";
import type { Matrix } from "../matrix/matrix.ts";
import { type Approximation, compare, indicator, type TieRule } from "./comparison.ts";
import { divide } from "./division.ts";

/** Entry (i, j) is Cmp(vⱼ, vᵢ). */
export function comparisons(
  matrix: Matrix,
  vector: Ciphertext,
  approximation: Approximation,
  rule?: TieRule,
): Ciphertext {
  const rows = matrix.replicateRow(vector);
  const columns = matrix.replicateColumn(matrix.transposeRow(vector));
  return compare(matrix.evaluator, rows, columns, approximation, rule);
}

function inFirstRow(matrix: Matrix, value: number): (slot: number) => number {
  return matrix.entries((row) => (row === 0 ? value : 0));
}

/**
 * Fractional ranks from a matrix of comparisons (Algorithm 3). If those were strict, tied values all get their
 * lowest rank; if non-strict, their highest.
 */
export function rank(matrix: Matrix, compared: Ciphertext, ties: TieRule["ties"] = "half"): Ciphertext {
  const offset = { half: 0.5, strict: 1, "non-strict": 0 }[ties];
  return matrix.evaluator.addPlain(matrix.sumRows(compared), inFirstRow(matrix, offset));
}

/** What turns fractional ranks into a permutation (Algorithm 6). The equalities are 4·C·(1 − C). */
export function tieCorrection(matrix: Matrix, compared: Ciphertext): Ciphertext {
  const { evaluator } = matrix;
  const equal = evaluator.multiply(compared, evaluator.combine({ terms: [[compared, -4]], offset: 4 }));
  // The ties up to and including each value, less half of all its ties.
  const weights = matrix.entries((row, column) => (row <= column ? 0.5 : -0.5));
  const sums = matrix.sumRows(evaluator.multiplyPlain(equal, weights, compared.scale));
  return evaluator.addPlain(sums, inFirstRow(matrix, -0.5));
}

/** 1 where the rank is k (Algorithm 4). A fractional rank of k ± ½ lies on the edge of the interval, and gives about ½. */
export function orderStatisticMask(
  matrix: Matrix,
  ranks: Ciphertext,
  k: number,
  approximation: Approximation,
): Ciphertext {
  return indicator(matrix.evaluator, ranks, [k - 0.5, k + 0.5], [0, matrix.size + 1], approximation);
}

/** The value under a mask that may mark several equal values, in the first slot: ⟨mask, vector⟩ over the mask's sum. */
export function maskedValue(matrix: Matrix, mask: Ciphertext, vector: Ciphertext, rounds: number): Ciphertext {
  const { evaluator } = matrix;
  const sum = matrix.sumColumns(evaluator.multiply(mask, vector));
  // An indicator ripples round 0 in the other rows, and a negative sum there would make the division overflow.
  const count = matrix.sumColumns(matrix.maskRow(mask, 0));
  return divide(evaluator, sum, count, matrix.size, rounds);
}

/** The sorted vector, from ranks that are a permutation (Algorithm 5). */
export function sort(matrix: Matrix, ranks: Ciphertext, vector: Ciphertext, approximation: Approximation): Ciphertext {
  const { evaluator, size } = matrix;
  const distances = evaluator.addPlain(
    matrix.replicateRow(ranks),
    matrix.entries((row) => -(row + 1)),
  );
  const masks = indicator(evaluator, distances, [-0.5, 0.5], [-size, size], approximation);
  return matrix.transposeColumn(matrix.sumColumns(evaluator.multiply(masks, matrix.replicateRow(vector))));
}
