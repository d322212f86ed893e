import { expect, test } from "vitest";
import { times } from "../circuit/context.ts";
import { simulate } from "../runtime/simulation/circuit.ts";
import { blendError, blendRows, blendSize, hideCarries } from "./blend.ts";

test("a row gets its own share and that of the row below, at no depth", async () => {
  const grid = { rows: 2048, columns: 2, lanes: 1 };
  const [own, below] = [
    [3 * 10.1, 0, 0, 0],
    [0, 0, 1 * 20.1, 0],
  ];
  const { slots, depth } = await simulate((evaluator, a, b) => blendRows(evaluator, grid, a, b), [own, below]);
  expect(Math.abs(slots[0] - 50)).toBeCloseTo(blendError(4, 0.1), 3);
  expect(slots[2]).toBeCloseTo(0, 3);
  expect(depth).toBe(0);
});

test("random carries change every digit and keep their sum, within the stated size", () => {
  const base = 16;
  const digits = [3, 40, 7].map((offset, slot) => ({ result: 0, slot, offset }));
  const sumOf = (list) => list.reduce((sum, { offset }, i) => sum + offset * base ** i, 0);
  const hidden = times(8, () => [hideCarries(digits, base)]);
  expect(hidden.map(sumOf)).toEqual(Array(8).fill(sumOf(digits)));
  for (const i of digits.keys()) expect(new Set(hidden.map((list) => list[i].offset)).size).toBeGreaterThan(4);
  expect(Math.max(...hidden.flat().map(({ offset }) => Math.abs(offset)))).toBeLessThan(base * blendSize([3, 1], 3));
});
