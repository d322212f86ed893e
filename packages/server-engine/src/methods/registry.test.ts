import { checkRequest } from "@blindrank/shared-protocol";
import { expect, test } from "vitest";
import { problemOf } from "../query/problem.ts";
import { canAnswer } from "./method.ts";
import { METHODS } from "./registry.ts";

const problem = problemOf(
  checkRequest({ input: { kind: "numbers", length: 9, levels: 16 }, queries: [{ type: "min" }], refresh: "auto" }),
);

test.each(METHODS)("$name refuses a kind of output that it has never heard of", (method) => {
  const [[known]] = problem.outputs;
  expect(canAnswer(method, problem)).toBe(true);
  expect(canAnswer(method, { ...problem, outputs: [[known, { ...known, kind: "novel" }]] })).toBe(false);
});
