import { type Ciphertext, type Evaluator, OutOfSlots } from "../evaluator/evaluator.ts";
import type { Slots } from "../evaluator/program.ts";
import { sumWindow } from "./grid.ts";

/**
 * The paper's operations on a square matrix that is stored row by row in the first size² slots.
 * Each takes log2(size) rotations at most, and each mask takes one prime.
 */
export class Matrix {
  readonly evaluator: Evaluator;
  readonly size: number;

  constructor(evaluator: Evaluator, size: number) {
    if (!Number.isInteger(Math.log2(size)) || size < 1)
      throw new RangeError(`A matrix's size must be a power of two, not ${size}.`);
    if (size * size > evaluator.slots) throw new OutOfSlots(`A matrix of size ${size} needs a larger ring.`);
    this.evaluator = evaluator;
    this.size = size;
  }

  /** A matrix in the clear, and zero in the slots beyond it. */
  entries(at: (row: number, column: number) => number): Slots {
    const { size } = this;
    return (slot) => (slot < size * size ? at(Math.floor(slot / size), slot % size) : 0);
  }

  maskRow(x: Ciphertext, k: number): Ciphertext {
    return this.evaluator.multiplyPlain(
      x,
      this.entries((row) => Number(row === k)),
    );
  }

  maskColumn(x: Ciphertext, k: number): Ciphertext {
    return this.evaluator.multiplyPlain(
      x,
      this.entries((_, column) => Number(column === k)),
    );
  }

  /** The sum of the rows, in the first row. */
  sumRows(x: Ciphertext): Ciphertext {
    return this.maskRow(sumWindow(this.evaluator, x, this.size, this.size), 0);
  }

  /** The sum of the columns, in the first column. */
  sumColumns(x: Ciphertext): Ciphertext {
    return this.maskColumn(sumWindow(this.evaluator, x, 1, this.size), 0);
  }

  /** Copies the first row, the only one that is not zero, into all rows. */
  replicateRow(x: Ciphertext): Ciphertext {
    return sumWindow(this.evaluator, x, -this.size, this.size);
  }

  /** Copies the first column, the only one that is not zero, into all columns. */
  replicateColumn(x: Ciphertext): Ciphertext {
    return sumWindow(this.evaluator, x, -1, this.size);
  }

  /** Turns a lone first row into the first column (Algorithm 1): entry j moves right by j·(size − 1). */
  transposeRow(x: Ciphertext): Ciphertext {
    return this.maskColumn(sumWindow(this.evaluator, x, 1 - this.size, this.size), 0);
  }

  /** Turns a lone first column into the first row (Algorithm 2). */
  transposeColumn(x: Ciphertext): Ciphertext {
    return this.maskRow(sumWindow(this.evaluator, x, this.size - 1, this.size), 0);
  }
}
