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
