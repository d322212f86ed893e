import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { createMemory, PAGE_BYTES } from "./kernels/wasm.ts";
import { instructionSets, nativeLoader } from "./native.ts";

const buildable =
  process.platform === "linux" &&
  process.arch === "x64" &&
  !spawnSync(process.env.CC || "cc", ["--version"]).error &&
  existsSync(join(realpathSync(process.execPath), "../../include/node/node_api.h"));

test.runIf(buildable)("with a compiler, every instruction set of the processor is on offer, the widest first", () => {
  const flags = readFileSync("/proc/cpuinfo", "utf8").split(/\s/);
  const expected = Object.entries({ avx512: "avx512dq", avx2: "avx2" }).filter(([, flag]) => flags.includes(flag));
  expect(instructionSets()).toEqual(expected.map(([set]) => set));
});

test("without a compiler the build succeeds, and the loader says what is missing", async () => {
  const folder = mkdtempSync(join(tmpdir(), "blindrank-native-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ["package.json", "native", "dist"]) {
    cpSync(new URL(`../${name}`, import.meta.url), join(folder, name), { recursive: true });
  }
  const env = { ...process.env, CC: join(folder, "no-compiler") };
  expect(spawnSync(process.execPath, [join(folder, "native/build.js")], { env, encoding: "utf8" })).toMatchObject({
    status: 0,
    stdout: "",
    stderr: expect.stringContaining("the WebAssembly kernels will run"),
  });
  const copy = await import(pathToFileURL(join(folder, "dist/native.js")).href);
  expect(copy.instructionSets()).toEqual([]);
  expect(() => copy.nativeLoader()).toThrow(/not built.*C compiler.*build\.js/);
});

describe.each(instructionSets())("%s", (set) => {
  const [n, q] = [32, 193];
  const LAST = PAGE_BYTES - 4 * n;
  const TABLE = 1024;

  /** Each address in turn is `x`. A table is given as the words in it. */
  const CALLS = [
    ...["ntt", "inverseNtt"].flatMap((name) => [
      [name, (x) => [x, 0, n, q, 0, 0, 1]],
      [name, (x) => [0, x, n, q, 0, 0, 1]],
      [name, (x) => [0, 0, n, q, x, 0, 1]],
      [name, (x) => [0, 0, n, q, 0, x, 1]],
    ]),
    ["add", (x) => [x, 0, 0, n, q]],
    ["add", (x) => [0, x, 0, n, q]],
    ["add", (x) => [0, 0, x, n, q]],
    ["multiply", (x) => [x, 0, n, q, 1]],
    ["multiply", (x) => [0, x, n, q, 1]],
    ["sumProducts", (x) => [x, n, q, [], 0, 0, 0]],
    ["sumProducts", (x) => [0, n, q, x, 0, n / 2, 0]],
    ["sumProducts", (x) => [0, n, q, [x, 0], 1, 1, 0]],
    ["sumProducts", (x) => [0, n, q, [0, x], 1, 1, 0]],
    ["sumProducts", (x) => [0, n, q, [0, 0, x, 1], 1, 2, 0]],
    ["combineRows", (x) => [n, x, n, 0]],
    ["combineRows", (x) => [n, [x, 0, q, 1], 1, 1]],
    ["combineRows", (x) => [n, [0, 128, q, 1, x, q, 1], 1, 2]],
    ["roundFractions", (x) => [x, 0, n, [], 0]],
    ["roundFractions", (x) => [0, 0, n, x, n / 2]],
    ["roundFractions", (x) => [0, 0, n, [x, 0], 1]],
    ["permute", (x) => [x, 0, n, 0]],
    ["permute", (x) => [0, x, n, 0]],
    ["permute", (x) => [0, 0, n, x]],
  ];

  async function open(shared = false) {
    const memory = createMemory(shared);
    const kernels = await nativeLoader(set)(memory);
    const store = (words) => {
      new Uint32Array(memory.buffer, TABLE).set(words);
      return TABLE;
    };
    const call = (name, list) => () => kernels[name](...list.map((x) => (Array.isArray(x) ? store(x) : x)));
    return { memory, call };
  }

  test.each([false, true])("every address is checked against the memory as it is now (shared: %s)", async (shared) => {
    for (const [name, argumentsAt] of CALLS) {
      const { memory, call } = await open(shared);
      call(name, argumentsAt(LAST))();
      for (const address of [LAST + 4, 2, 2 ** 32 - 4]) {
        expect(call(name, argumentsAt(address)), `${name} ${argumentsAt}`).toThrow(/out of bounds/);
      }
      memory.grow(1);
      call(name, argumentsAt(LAST + 4))();
    }
  });

  test.each([
    ["add", [0, 0, 0, 16, q], /length/],
    ["add", [0, 0, 0, 96, q], /length/],
    ["multiply", [0, 0, n, 0, 1], /modulus/],
    ["multiply", [0, 0, n, 2 ** 30 + 1, 1], /modulus/],
    ["combineRows", [n, [], 1, 5], /rows/],
    ["roundFractions", [0, 0, 40, [], 0], /places/],
    ["sumProducts", [0, n, q, [], 0, 2 ** 31, 0], /out of bounds/],
    ["add", [0, 0, 0, n], /numbers/],
  ])("%s refuses %j", async (name, list, fault) => {
    expect((await open()).call(name, list)).toThrow(fault);
  });

  test("a permutation that is not one stays within its source", async () => {
    const { memory, call } = await open();
    new Uint32Array(memory.buffer, LAST).fill(7);
    call("permute", [0, LAST, n, Array(n).fill(2 ** 32 - 4)])();
    expect([...new Uint32Array(memory.buffer, 0, n)]).toEqual(Array(n).fill(7));
  });
});
