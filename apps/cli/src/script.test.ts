import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadScript, saveBytecode } from "./script.ts";

const DIST = join(import.meta.dirname, "../dist");
const folder = mkdtempSync(join(tmpdir(), "blindrank-script-"));
afterAll(() => rmSync(folder, { recursive: true }));

function compiled(name) {
  const path = join(folder, name);
  writeFileSync(path, "6 * 7");
  saveBytecode(path, loadScript(path));
  return path;
}

test("a script takes its own bytecode", () => {
  const script = loadScript(compiled("same"));
  expect([script.cachedDataRejected, script.runInThisContext()]).toEqual([false, 42]);
});

test("a script that has changed runs as it now is, even at the same length", () => {
  const path = compiled("changed");
  writeFileSync(path, "6 + 7");
  expect(loadScript(path).runInThisContext()).toBe(13);
});

test.each([0, 16, 40])("bytecode that is cut to %i bytes is passed over", (length) => {
  const path = compiled(`cut-${length}`);
  truncateSync(`${path}.bytecode`, length);
  expect(loadScript(path).runInThisContext()).toBe(42);
});

test("the build leaves bytecode that a new process takes", () => {
  const program = `
    const read = (name) => require("node:fs").readFileSync(process.argv[1] + name);
    const cachedData = read(".bytecode").subarray(32);
    new (require("node:vm").Script)(String(read("")), { cachedData }).cachedDataRejected`;
  expect(String(execFileSync(process.execPath, ["-p", program, join(DIST, "command.js")]))).toBe("false\n");
});

test("the built script is ASCII, looks for no file or workspace by a name, and has its libraries' licences", () => {
  const script = readFileSync(join(DIST, "command.js"));
  expect(script.findIndex((byte) => byte > 127)).toBe(-1);
  expect(String(script).match(/(resolve|import\w*)\("@blindrank\/.*|\brequire\("(\.|@blindrank).*/g)).toBeNull();
  expect(readFileSync(join(DIST, "command-NOTICES.txt"), "utf8")).toMatch(/^fastify\n\nMIT License/m);
});
