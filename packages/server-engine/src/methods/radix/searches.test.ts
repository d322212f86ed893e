import { checkRequest, groupQuantile } from "@blindrank/shared-protocol";
import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "../../circuit/context.ts";
import { problemOf } from "../../query/problem.ts";
import { neighbours, searchesFor } from "./searches.ts";

const ceiling = (a, b) => (a + b - 1n) / b;

test("a fraction's neighbours round down and up as it does, for every size up to the limit", () => {
  const fractions = fc.double({ min: 0, max: 1, noNaN: true }).map((q) => groupQuantile(q, 16));
  fc.assert(
    fc.property(fractions, fc.bigInt(1n, 200n), ({ numerator, denominator }, limit) => {
      const [below, above] = neighbours([numerator, denominator], limit);
      expect([below[1] <= limit, above[1] <= limit]).toEqual([true, true]);
      const sizes = times(Number(limit) + 1, BigInt);
      expect(sizes.map((m) => (below[0] * m) / below[1])).toEqual(sizes.map((m) => (numerator * m) / denominator));
      expect(sizes.map((m) => ceiling(above[0] * m, above[1]))).toEqual(
        sizes.map((m) => ceiling(numerator * m, denominator)),
      );
    }),
    {
      examples: [
        [groupQuantile(1 / 3, 16), 100n],
        [groupQuantile(0.99, 16), 1n],
      ],
    },
  );
});

test("outputs that need the same rank share its search", () => {
  const input = { kind: "numbers", length: 9, levels: 16, batch: 1 };
  const queries = [{ type: "median" }, { type: "kth", k: 5, descending: true }, { type: "quantile", q: [0.5, 0.5625] }];
  const { batches, items } = searchesFor(problemOf(checkRequest({ input, queries })).outputs.flat(), input, 1);
  expect(batches.flatMap(({ targets }) => targets.map(({ offset }) => offset + 1))).toEqual([5, 6]);
  expect(items).toHaveLength(2);
});
