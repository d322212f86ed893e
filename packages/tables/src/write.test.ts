import fc from "fast-check";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { type OutputCell, writeCsv } from "./index.ts";

test.each<[OutputCell, string]>([
  ["=1+1", `"'=1+1"`],
  ["+1", `"'+1"`],
  ["-1+2", `"'-1+2"`],
  ["@SUM(A1)", `"'@SUM(A1)"`],
  ["\tx", `"'\tx"`],
  ["\rx", `"'\rx"`],
  [" =1", `"' =1"`],
  ["=1\n2", `"'=1\n2"`],
  ["-1\n=2", `"'-1\n=2"`],
  ["a;=1", '"a;=1"'],
  ['a,"b"', '"a,""b"""'],
  ["a-b", "a-b"],
  [-7.5, "-7.5"],
  ["-7.5", "-7.5"],
  [-1e-7, "-1e-7"],
  [-(2 ** 64), "-18446744073709551616"],
  [false, "false"],
  [null, ""],
])("%j is written as %j", (cell, text) => {
  expect(writeCsv([[cell, 1]])).toBe(`${text},1\n`);
});

test("any text, in a header or below it, comes back in its own cell and never as a formula", () => {
  const text = fc.string({ unit: fc.constantFrom(...`=+-@a \t\r\n",;'`) });
  const guarded = (cell: string): string => (/^(?:[\t\r]|\s*[=+\-@])/.test(cell) ? `'${cell}` : cell);
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text), { minLength: 2 }), (rows) => {
      const { data } = Papa.parse(writeCsv(rows).slice(0, -1), { delimiter: ",", newline: "\n" });
      expect(data).toEqual(rows.map((row) => row.map(guarded)));
    }),
  );
});
