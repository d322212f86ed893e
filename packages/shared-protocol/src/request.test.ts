import fc from "fast-check";
import { expect, test } from "vitest";
import { checkRequest } from "./request.ts";

const numbers = { kind: "numbers", length: 5, levels: 100 };
const categories = { kind: "categories", length: 5, categories: 3 };
const samples = { kind: "samples", batch: 2, model: "iris" };
const [rank, mode, argmax] = ["rank", "mode", "argmax"].map((type) => ({ type }));

function expectRefusal(request, code, fault) {
  const error = { name: "BlindrankError", code, message: expect.stringContaining(fault) };
  expect(() => checkRequest(request)).toThrow(expect.objectContaining(error));
}

test("defaults are filled in, and a checked request passes again unchanged", () => {
  const checked = checkRequest({ input: numbers, queries: [rank, { type: "kth", k: 5 }] });
  expect(checked).toEqual({
    input: { ...numbers, batch: 1 },
    queries: [
      { type: "rank", ties: "average", descending: false },
      { type: "kth", k: 5, descending: false },
    ],
    encryption: "secret",
  });
  expect(checkRequest(checked)).toEqual(checked);
});

test.each([
  [{ ...numbers, length: 1, levels: 1 }, [{ type: "top", k: 1 }]],
  [{ ...numbers, levels: 2 ** 64 }, Array(64).fill(rank)],
  [numbers, [{ type: "quantile", q: [0, 1] }]],
  [categories, [mode]],
  [samples, [argmax]],
  [samples, [{ type: "rank", ties: "min" }]],
])("a request at the edge of what is allowed passes: %j", (input, queries) => {
  expect(checkRequest({ input, queries })).toMatchObject({ input, queries });
});

test.each([
  [numbers, rank, "length", 16_384, "16,385 values, and the limit is 16,384"],
  [categories, mode, "length", 16_384, "16,385 values, and the limit is 16,384"],
  [numbers, rank, "batch", 65_536, "65,537 entries in the batch, and the limit is 65,536"],
  [samples, argmax, "batch", 65_536, "65,537 entries in the batch, and the limit is 65,536"],
  [categories, mode, "categories", 128, "129 categories, and the limit is 128"],
])("a limit may be reached but not passed: %j, %j, %s of %i", (input, query, name, limit, fault) => {
  const requestOf = (amount) => ({ input: { ...input, [name]: amount }, queries: [query] });
  expect(checkRequest(requestOf(limit)).input[name]).toBe(limit);
  expectRefusal(requestOf(limit + 1), "TOO_LARGE", fault);
});

test.each([
  [{ length: 0 }, "input.length"],
  [{ length: 2.5 }, "input.length"],
  [{ length: "5" }, "input.length"],
  [{ batch: 0 }, "input.batch"],
  [{ levels: 0 }, "input.levels"],
  [{ levels: 1.5 }, "input.levels"],
  [{ levels: 2 ** 65 }, "input.levels"],
  [{ kind: "words" }, "input.kind"],
  [{ values: [1, 2] }, '"values"'],
])("an input with %j is refused", (change, fault) => {
  expectRefusal({ input: { ...numbers, ...change }, queries: [rank] }, "INVALID_INPUT", fault);
});

test.each([
  [{ type: "mean" }, "queries.0.type"],
  [{ type: "rank", ties: "dense" }, "queries.0.ties"],
  [{ type: "sort", descending: "yes" }, "queries.0.descending"],
  [{ type: "min", descending: true }, '"descending"'],
  [{ type: "kth" }, "queries.0.k"],
  [{ type: "kth", k: 0 }, "queries.0.k"],
  [{ type: "top", k: 1.5 }, "queries.0.k"],
  [{ type: "kth", k: 6 }, "Choose k from 1 to 5"],
  [{ type: "mask", k: 6 }, "Choose k from 1 to 5"],
  [{ type: "top", k: 6 }, "Choose k from 1 to 5"],
  [{ type: "quantile", q: -0.1 }, "queries.0.q"],
  [{ type: "quantile", q: [0.5, 1.1] }, "queries.0.q"],
  [{ type: "quantile", q: Number.NaN }, "queries.0.q"],
  [{ type: "quantile", q: [] }, "queries.0.q"],
  [mode, "a query on categories"],
])("the query %j on five numbers is refused", (query, fault) => {
  expectRefusal({ input: numbers, queries: [query] }, "INVALID_INPUT", fault);
});

test.each([
  ["no queries", numbers, [], "queries"],
  ["65 queries", numbers, Array(65).fill(rank), "queries"],
  ["129 quantiles", numbers, [{ type: "quantile", q: Array(129).fill(0.5) }], "queries.0.q"],
  ["a bad query after a good one", numbers, [rank, { type: "top", k: 6 }], "k is 6"],
  ["the rank of categories", categories, [rank], "Categories have no order"],
  ["two queries on categories", categories, [mode, mode], "mode alone"],
  ["sorted scores", samples, [{ type: "sort" }], "can only be ranked"],
  ["two queries on scores", samples, [argmax, argmax], "can only be ranked"],
  ["average ranks of scores", samples, [rank], 'Use ties: "min"'],
  ["a model without a name", { ...samples, model: "" }, [argmax], "input.model"],
])("a request for %s is refused", (_, input, queries, fault) => {
  expectRefusal({ input, queries }, "INVALID_INPUT", fault);
});

test("an unknown kind of encryption is refused", () => {
  expectRefusal({ input: numbers, queries: [rank], encryption: "none" }, "INVALID_INPUT", "encryption");
});

test("arbitrary values are refused as invalid input, in any part of a request", () => {
  fc.assert(
    fc.property(fc.anything(), (value) => {
      for (const request of [value, { input: value, queries: [rank] }, { input: numbers, queries: [value] }]) {
        expectRefusal(request, "INVALID_INPUT", "The request is not valid");
      }
    }),
  );
});
