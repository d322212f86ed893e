import { expect, test } from "vitest";
import { answerOf, groupAnswerOf } from "./answers.ts";
import { numbersOf } from "./cells.ts";
import { quantise } from "./format.ts";
import { groupRows } from "./groups.ts";

const IMPLAUSIBLE = expect.objectContaining({ name: "BlindrankError", code: "DECRYPTION_FAILED" });

/** The four values have the levels 4, 0, 1 and 1. */
const CELLS = [50, null, 10, 20, 20];

function answer(query, fields, list = CELLS) {
  const cells = numbersOf(list);
  const wholes = fields.map((field) => field.map(BigInt));
  return answerOf(query, wholes, cells, quantise(cells.values));
}

function tuples(length, choices) {
  if (length === 0) return [[]];
  return tuples(length - 1, choices).flatMap((rest) => choices.map((choice) => [...rest, choice]));
}

/** As a result holds them: average ranks are doubled. */
function plainRanks(values, ties) {
  return values.map((value, i) => {
    const min = values.filter((other) => other < value).length + 1;
    const max = values.filter((other) => other <= value).length;
    const ordinal = min + values.slice(0, i).filter((other) => other === value).length;
    return { min, max, ordinal, average: min + max }[ties];
  });
}

test.each(["average", "ordinal", "min", "max"])(
  "exactly the %s ranks that four values can have are accepted",
  (ties) => {
    const possible = new Set(tuples(4, [1, 2, 3, 4]).map((values) => String(plainRanks(values, ties))));
    const accepted = tuples(4, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]).filter((ranks) => {
      try {
        return answer({ type: "rank", ties }, [ranks]);
      } catch (error) {
        if (error.code !== "DECRYPTION_FAILED") throw error;
        return false;
      }
    });
    expect(new Set(accepted.map(String))).toEqual(possible);
  },
);

test.each([
  [{ type: "rank", ties: "average" }, [[8, 2, 5, 5]], [4, null, 1, 2.5, 2.5]],
  [{ type: "rank", ties: "max" }, [[4, 1, 3, 3]], [4, null, 1, 3, 3]],
  [{ type: "mask", k: 1 }, [[0, 1, 0, 0]], [false, null, true, false, false]],
  [{ type: "sort" }, [[0, 1, 1, 4]], [10, 20, 20, 50]],
  [{ type: "sort", descending: true }, [[4, 1, 1, 0]], [50, 20, 20, 10]],
  [{ type: "argsort" }, [[1, 2, 3, 0]], [2, 3, 4, 0]],
  [{ type: "max" }, [[4]], 50],
  [{ type: "argmin" }, [[1]], 2],
  [{ type: "top", k: 1 }, [[0], [4]], [{ index: 0, value: 50 }]],
  [
    { type: "bottom", k: 2 },
    [
      [1, 2],
      [0, 1],
    ],
    [
      { index: 2, value: 10 },
      { index: 3, value: 20 },
    ],
  ],
  [{ type: "median" }, [[2]], 20],
  [{ type: "quantile", q: 0.25 }, [[3]], 17.5],
  [{ type: "quantile", q: [1, 0.01] }, [[4], [0, 1]], [50, 10.3]],
])("%j reads %j as %j, around an empty cell", (query, fields, expected) => {
  expect(answer(query, fields)).toEqual(expected);
});

test.each([
  ["too few ranks", { type: "rank", ties: "ordinal" }, [[1, 2, 3]]],
  ["ranks that are missing", { type: "rank", ties: "min" }, []],
  ["a mask of nothing", { type: "mask", k: 1 }, [[0, 0, 0, 0]]],
  ["a mask of two", { type: "mask", k: 1 }, [[1, 1, 0, 0]]],
  ["a mask that is not 0 or 1", { type: "mask", k: 1 }, [[0, 2, 0, 0]]],
  ["an unsorted sort", { type: "sort" }, [[0, 1, 4, 1]]],
  ["a sort in the wrong direction", { type: "sort", descending: true }, [[0, 1, 1, 4]]],
  ["a short sort", { type: "sort" }, [[0, 1, 4]]],
  ["a sorted value above all inputs", { type: "sort" }, [[0, 1, 1, 5]]],
  ["an argsort that is no permutation", { type: "argsort" }, [[1, 2, 2, 0]]],
  ["a position past the end", { type: "argsort" }, [[1, 2, 3, 4]]],
  ["a negative position", { type: "argmax" }, [[-1]]],
  ["a minimum below all inputs", { type: "min" }, [[-1]]],
  ["two minima", { type: "min" }, [[0, 0]]],
  [
    "a top that names one value twice",
    { type: "top", k: 2 },
    [
      [0, 0],
      [4, 4],
    ],
  ],
  [
    "a top that rises",
    { type: "top", k: 2 },
    [
      [2, 0],
      [1, 4],
    ],
  ],
  [
    "a bottom that falls",
    { type: "bottom", k: 2 },
    [
      [2, 1],
      [1, 0],
    ],
  ],
  ["a top without values", { type: "top", k: 1 }, [[0]]],
  ["a median above all inputs", { type: "median" }, [[9]]],
  ["a quantile's neighbours in the wrong order", { type: "quantile", q: 0.01 }, [[1, 0]]],
  ["a quantile that is missing", { type: "quantile", q: [0, 1] }, [[0]]],
])("a result with %s is refused", (_, query, fields) => {
  expect(() => answer(query, fields)).toThrow(IMPLAUSIBLE);
});

test.each([
  ["a count of other than all the values", { type: "count" }, [3]],
  ["bins that hold too few", { type: "histogram", edges: [15] }, [1, 2]],
  ["a negative bin", { type: "histogram", edges: [15] }, [-1, 5]],
  ["a bin too many", { type: "histogram", edges: [15] }, [1, 3, 0]],
])("%s is refused", (_, query, field) => {
  expect(() => answer(query, [field])).toThrow(IMPLAUSIBLE);
});

/** Three groups of four possible ones: a has the level 4, b has 0 and 1, and c has 1. */
function groupAnswer(query, fields) {
  const cells = numbersOf(CELLS);
  const grouping = groupRows({ team: ["a", "only empty", "b", "b", "c"] }, cells);
  const wholes = fields.map((field) => field.map(BigInt));
  return groupAnswerOf(query, wholes, cells, quantise(cells.values), grouping);
}

const SIZES = [1, 2, 1, 0];
const [MIN, BINS] = [{ type: "min" }, { type: "histogram", edges: [15] }];

test.each([
  [MIN, [4, 0, 1, 15], [50, 10, 20]],
  [{ type: "kth", k: 2, descending: false }, [15, 1, 15, 15], [null, 20, null]],
  [{ type: "median" }, [8, 1, 2, 30], [50, 15, 20]],
  [
    BINS,
    [0, 1, 1, 1, 0, 1, 0, 0],
    [
      [0, 1],
      [1, 1],
      [0, 1],
    ],
  ],
])("%j is read for each group, and not where there is no answer", (query, field, values) => {
  expect(groupAnswer(query, [field, SIZES])).toEqual(
    [..."abc"].map((team, i) => ({ group: { team }, count: SIZES[i], value: values[i] })),
  );
});

test.each([
  ["sizes that add up to too many", MIN, [4, 0, 1, 0], [2, 2, 1, 0]],
  ["a group with nobody in it", MIN, [4, 0, 1, 0], [2, 2, 0, 0]],
  ["somebody in a group that does not exist", MIN, [4, 0, 1, 0], [1, 1, 1, 1]],
  ["a size too few", MIN, [4, 0, 1, 0], [1, 2, 1]],
  ["an answer too few", MIN, [4, 0, 1], SIZES],
  ["a level above all values", MIN, [5, 0, 1, 0], SIZES],
  ["a median above all values", { type: "median" }, [9, 1, 2, 0], SIZES],
  ["bins that do not add up to their group", BINS, [1, 1, 0, 1, 0, 1, 0, 0], SIZES],
])("an answer by group with %s is refused", (_, query, field, sizes) => {
  expect(() => groupAnswer(query, [field, sizes])).toThrow(IMPLAUSIBLE);
});
