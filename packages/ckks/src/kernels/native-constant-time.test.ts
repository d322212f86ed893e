// Compiles the kernels that a key holder may use as their build does, and steps through them. single-step.c says what
// that shows.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CODE_FLAGS } from "../../native/flags.js";
import { instructionSets } from "../native.ts";

const folder = mkdtempSync(join(tmpdir(), "blindrank-steps-"));
const [assembly, program] = ["avx2.s", "single-step"].map((name) => join(folder, name));
afterAll(() => rmSync(folder, { recursive: true }));

function compile(...args) {
  const cwd = fileURLToPath(new URL("../../native", import.meta.url));
  execFileSync("/bin/sh", ["-c", `${process.env.CC || "cc"} "$@"`, "cc", ...CODE_FLAGS, ...args], { cwd });
}

const tracesOf = (work, n) =>
  execFileSync(program, [work, String(n)], { encoding: "utf8" })
    .trim()
    .split("\n");

describe.runIf(process.platform === "linux" && instructionSets().includes("avx2"))("the AVX2 kernels", () => {
  beforeAll(() => {
    compile("-S", "avx2.c", "-o", assembly);
    compile("-I.", "../src/kernels/single-step.c", assembly, "-o", program);
  });

  test("take no address and no flag from a vector", () => {
    expect(readFileSync(assembly, "utf8")).toMatch(/vpmuludq/);
    expect(readFileSync(assembly, "utf8").match(/^\s+\w*(gather|maskmov|movmsk|vptest|vtestp|comis).*/gm)).toBeNull();
  });

  // The transforms have a path for an odd layer, and one for groups that outgrow the cache.
  test.each([
    ["transforms", 256],
    ["transforms", 8192],
    ["others", 64],
  ])("no branch and no address in the native %s depends on a residue, at size %i", (work, n) => {
    const traces = tracesOf(work, n);
    expect(traces).toEqual([traces[0], traces[0], traces[0]]);
    expect(Number.parseInt(traces[0], 10)).toBeGreaterThan(n);
  });

  test("an address that does depend on one is found out", () => {
    expect(new Set(tracesOf("leaky", 64)).size).toBe(3);
  });
});
