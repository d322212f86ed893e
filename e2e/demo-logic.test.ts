// The demo's plain code, against the reference.
import { openFile } from "@blindrank/tables";
import fc from "fast-check";
import { expect, test } from "vitest";
import { disclosuresOf, namesEntries, wordsFor } from "../apps/demo-web/src/collections/kinds.ts";
import { stepsOf } from "../apps/demo-web/src/explain/steps.ts";
import { agreesWithPlain } from "../apps/demo-web/src/rank/check.ts";
import { QUESTIONS, queryOf, questionOf } from "../apps/demo-web/src/rank/questions.ts";
import { asTable, read } from "../apps/demo-web/src/rank/reading.ts";
import { plainAnswer } from "../bench/src/reference.ts";
import { MAX_ONE_SHOT_LENGTH } from "../packages/shared-protocol/src/request.ts";

const lists = fc.array(
  fc.integer({ min: -9, max: 9 }).map((tenths) => tenths / 10),
  { minLength: 4, maxLength: 8 },
);
const readText = async (text, choices = {}) => read(await openFile(new TextEncoder().encode(text)), choices);

test("the check accepts the right answer to each question, and none that is a little off", () => {
  const askings = fc.record({
    type: fc.constantFrom(...Object.keys(QUESTIONS)),
    descending: fc.boolean(),
    ties: fc.constantFrom("average", "ordinal", "min", "max"),
    k: fc.integer({ min: 1, max: 4 }),
  });
  const spoil = (answer) => {
    if (Array.isArray(answer)) return answer.with(-1, spoil(answer.at(-1)));
    return typeof answer === "number" ? answer + 1e-9 : { ...answer, index: answer.index + 1 };
  };
  fc.assert(
    fc.property(lists, askings, fc.boolean(), (cells, asking, labels) => {
      const query = queryOf(asking, { cells, labels });
      const answer = plainAnswer(cells, query);
      expect([answer, spoil(answer)].map((given) => agreesWithPlain(cells, query, given))).toEqual([true, false]);
    }),
    { numRuns: 500 },
  );
});

test.each([
  ["top", "highest"],
  ["bottom", "lowest"],
])("a collection that allows %s says that it names the %s entries", (type, word) => {
  const rules = { allow: [{ type, k: 2 }] };
  const [[name, show]] = disclosuresOf(rules.allow[0], wordsFor(rules));
  expect(name).toBe(`The 2 ${word} values, and whose they are`);
  expect(show([{ index: 1, value: 5 }], ["Ada", "Bo"])).toBe("Bo: 5");
  expect(namesEntries(rules)).toBe(true);
});

test("the illustration's matrices give the ranks and the sorted list", () => {
  fc.assert(
    fc.property(lists, (values) => {
      const result = (short) =>
        stepsOf(values)
          .find((step) => step.short === short)
          .panes.at(-1).cells;
      expect(result("Count")[0]).toEqual(plainAnswer(values, { type: "rank" }));
      expect(result("Untie")[0]).toEqual(plainAnswer(values, { type: "rank", ties: "ordinal" }));
      expect(result("Sort").map(([value]) => value)).toEqual(plainAnswer(values, { type: "sort" }));
    }),
  );
});

test.each([
  ["50 10  20", [50, 10, 20]],
  ["50, 10, 20\n", [50, 10, 20]],
  ["50,10,20", [50, 10, 20]],
  ["Lot\tPrice\nA\t3\nB\t\nC\t1", [3, null, 1]],
  ["[3, 1, 2]", [3, 1, 2]],
])("the pasted text %j is the list %j", async (text, cells) => {
  expect((await readText(asTable(text))).data?.cells).toEqual(cells);
});

test("a doubt about a file names the controls that settle it", async () => {
  const text = asTable("1,5; 2,25");
  expect((await readText(text, { decimal: "comma" })).data.cells).toEqual([1.5, 2.25]);
  expect((await readText(text)).fault).toMatch(/^[^-]*“Decimal mark: comma”[^-]*$/);
});

test("the page's jobs are one-shot, and it refuses more values than one holds in its own words", () => {
  const cells = [null, ...Array(MAX_ONE_SHOT_LENGTH).fill(1)];
  expect(questionOf({ cells }, { type: "median" }).request).not.toHaveProperty("refresh");
  expect(() => questionOf({ cells: [...cells, 1] }, { type: "median" })).toThrow(
    "There are 16,385 values, and this page takes up to 16,384.",
  );
});
