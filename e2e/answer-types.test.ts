// The record of the API holds only the text of `Answer`. This pins what that text comes to for each query.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { QUERY_TYPES } from "../packages/shared-protocol/src/queries.ts";
import { ownFolder } from "./support/http.ts";
import { ROOT } from "./support/processes.ts";

const ANSWERS = [
  ['{ type: "rank" }', "(number | null)[]"],
  ['{ type: "rank"; ties: "min"; descending: true }, never', "number[]"],
  ['{ type: "sort" }', "number[]"],
  ['{ type: "argsort" }', "number[]"],
  ['{ type: "min" }', "number"],
  ['{ type: "max" }', "number"],
  ['{ type: "argmin" }', "number"],
  ['{ type: "argmax" }', "number"],
  ['{ type: "kth"; k: 2 }', "number"],
  ['{ type: "mask"; k: 2 }', "(boolean | null)[]"],
  ['{ type: "mask"; k: 2 }, never', "boolean[]"],
  ['{ type: "top"; k: 2 }', "Entry[]"],
  ['{ type: "bottom"; k: 2 }', "Entry[]"],
  ['{ type: "median" }', "number"],
  ['{ type: "quantile"; q: 0.5 }', "number"],
  ['{ type: "quantile"; q: [0.25, 0.75] }', "number[]"],
  ['{ type: "quantile"; q: number | number[] }', "number | number[]"],
  ['{ type: "mode" }', "number"],
  ["Query", "number | number[] | (number | null)[] | Entry[]"],
];

/** The rows that the compiler has a complaint about. */
function refused(rows) {
  const file = join(ownFolder(), "answers.mts");
  const preamble = [
    `import type { Answer, Entry, Query } from ${JSON.stringify(join(ROOT, "packages/client-sdk/dist/index.js"))};`,
    "type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;",
  ];
  const checks = rows.map(([query, answer]) => `true satisfies Same<Answer<${query}>, ${answer}>;`);
  writeFileSync(file, [...preamble, ...checks].join("\n"));
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram([file], options);
  const source = program.getSourceFile(file);
  return program
    .getSemanticDiagnostics(source)
    .map(
      ({ start, messageText }) =>
        rows[source.getLineAndCharacterOfPosition(start).line - preamble.length] ?? messageText,
    );
}

test("each query's answer has its type, and a wrong one would be found out", () => {
  const wrong = ['{ type: "top"; k: 2 }', "number"];
  expect(refused([...ANSWERS, wrong])).toEqual([wrong]);
});

test("no query is left out", () => {
  expect(QUERY_TYPES.filter((type) => !ANSWERS.some(([query]) => query.includes(`"${type}"`)))).toEqual([]);
});
