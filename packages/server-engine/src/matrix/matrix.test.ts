import { nttPrimes } from "@blindrank/ckks";
import { describe, expect, test } from "vitest";
import { Evaluator, OutOfSlots } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { run, stepsOf } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { Matrix } from "./matrix.ts";

const SLOTS = 256;
const INSECURE_CHAIN = { ringDimension: 2 * SLOTS, primes: nttPrimes(2 * SLOTS, 3) };
const INPUT = { limbs: 3, scale: 2 ** 30 };
const gaussians = await Gaussians.from(1);

// At size 16 the matrix fills the slots, so rotations wrap round into it.
describe.each([1, 2, 4, 8, 16])("on a matrix of size %i", (size) => {
  const full = (row, column) => Math.sin((row * size + column + 1) ** 2);
  const firstRow = (row, column) => (row === 0 ? full(0, column) : 0);
  const firstColumn = (row, column) => (column === 0 ? full(row, 0) : 0);
  const sum = (at) => Array.from({ length: size }, (_, i) => at(i)).reduce((a, b) => a + b);
  const slotsOf = (at) =>
    Array.from({ length: SLOTS }, (_, slot) => (slot < size ** 2 ? at(Math.floor(slot / size), slot % size) : 0));
  const k = size >> 1;
  const log = Math.log2(size);

  test.each([
    ["maskRow", 0, 1, full, (row, column) => (row === k ? full(row, column) : 0)],
    ["maskColumn", 0, 1, full, (row, column) => (column === k ? full(row, column) : 0)],
    ["sumRows", log, 1, full, (row, column) => (row === 0 ? sum((i) => full(i, column)) : 0)],
    ["sumColumns", log, 1, full, (row, column) => (column === 0 ? sum((i) => full(row, i)) : 0)],
    ["replicateRow", log, 0, firstRow, (_, column) => full(0, column)],
    ["replicateColumn", log, 0, firstColumn, (row) => full(row, 0)],
    ["transposeRow", log, 1, firstRow, (row, column) => firstRow(column, row)],
    ["transposeColumn", log, 1, firstColumn, (row, column) => firstColumn(column, row)],
  ])("%s is right in every slot, for %i rotations and %i primes", (operation, rotations, primes, input, expected) => {
    const evaluator = new Evaluator(INSECURE_CHAIN);
    const output = new Matrix(evaluator, size)[operation](evaluator.read("x", INPUT), k);
    evaluator.write("y", output);
    const simulator = new Simulator(INSECURE_CHAIN, gaussians);
    simulator.encrypt("x", slotsOf(input), INPUT.scale);
    run(evaluator.program(), simulator);

    expect([...simulator.decrypt("y", output)]).toEqual(slotsOf(expected).map((value) => expect.closeTo(value, 4)));
    expect(stepsOf(evaluator.program(), "rotate")).toHaveLength(rotations);
    expect(INPUT.limbs - output.limbs).toBe(primes);
  });
});

test.each([0, 0.5, 3, -4, Number.NaN])("a size of %f is refused", (size) => {
  expect(() => new Matrix(new Evaluator(INSECURE_CHAIN), size)).toThrow(`must be a power of two, not ${size}`);
});

test("a matrix with more entries than the ring has slots is refused", () => {
  expect(() => new Matrix(new Evaluator(INSECURE_CHAIN), 32)).toThrow(OutOfSlots);
});
