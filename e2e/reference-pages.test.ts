// The manual's tables of codes and routes are complete, and say what the code does.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exitCodeOf } from "../apps/cli/dist/main.js";
import { statusOf } from "../apps/eval-server/dist/http/app.js";
import { ERROR_CODES } from "../packages/shared-protocol/src/errors.ts";
import { INPUTS } from "../packages/shared-protocol/src/service.ts";

/** The cells of the first table under a heading. */
function rowsOf(page, heading) {
  const text = readFileSync(new URL(`../docs/${page}`, import.meta.url), "utf8");
  const section = text.split(/^#+ /m).find((part) => part.startsWith(heading));
  const rows = /(^\|.*\r?\n)+/m.exec(section)[0].trim().split("\n").slice(2);
  return rows.map((row) =>
    row
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.replaceAll("`", "").trim()),
  );
}

test("errors.md has every code, with a meaning, a cure, its HTTP status and its exit code", () => {
  const NEVER_SENT = ["VALUE_OUT_OF_RANGE", "UNSAFE_PLAN", "DECRYPTION_FAILED", "UNSUPPORTED_PLATFORM", "UNREACHABLE"];
  const words = expect.stringMatching(/\w/);
  const expected = ERROR_CODES.map((code) => {
    const status = NEVER_SENT.includes(code) ? "" : String(statusOf(code));
    return [code, words, words, status, String(exitCodeOf(code))];
  });
  const byCode = (rows) => Object.fromEntries(rows.map((row) => [row[0], row]));
  expect(byCode(rowsOf("errors.md", "Codes"))).toEqual(byCode(expected));
});

test("protocol.md has every route, with each field of its input", () => {
  const subject = "request dataset queries collection";
  const documented = rowsOf("protocol.md", "Routes").flatMap(([routes, input]) => {
    const fields = input.replace("A subject", subject).match(/\w+/g).sort();
    return routes.split(", ").map((route) => [route, fields]);
  });
  const actual = Object.entries(INPUTS).map(([route, { shape }]) => [route, Object.keys(shape).sort()]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(actual));
});
