import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { importsOf, reachOf, readTree, violations } from "./support/imports.ts";

describe("the repository", () => {
  const tree = readTree(fileURLToPath(new URL("..", import.meta.url)));

  test("keeps every boundary", () => {
    expect(violations(tree)).toEqual([]);
  });

  test("has a server that is built from the public side alone", () => {
    expect([...reachOf(tree, "eval-server")].sort()).toEqual(["ckks", "server-engine", "shared-protocol"]);
  });

  test("is read whole: manifests and nested source of each package, but no tests", () => {
    const files = new Set(importsOf(tree).map(({ file }) => file));
    const expected = [
      "apps/cli/package.json",
      "apps/eval-server/src/index.ts",
      "packages/ckks/assembly/index.ts",
      "packages/client-sdk/src/keys/secret-key.ts",
      "packages/server-engine/src/evaluator/encrypted/machine.ts",
      "packages/shared-protocol/src/index.ts",
      "packages/tables/src/index.ts",
    ];
    expect(expected.filter((file) => !files.has(file))).toEqual([]);
    expect([...files].filter((file) => file.includes(".test."))).toEqual([]);
  });
});

describe("the check", () => {
  const importing = (file, specifier) => violations({ [file]: `import { x } from "${specifier}";` });
  const engineFile = (folder) => `packages/server-engine/src/${folder}/a.ts`;

  test.each([
    'import { x } from "@blindrank/client-sdk";',
    'import "@blindrank/client-sdk";',
    'import * as sdk from "@blindrank/client-sdk";',
    'import type { X } from "@blindrank/client-sdk";',
    'export * from "@blindrank/client-sdk";',
    'export * as sdk from "@blindrank/client-sdk";',
    'export type { X } from "@blindrank/client-sdk";',
    'async function load() { return await import("@blindrank/client-sdk"); }',
    "const sdk = await import(`@blindrank/client-sdk`);",
    'type X = import("@blindrank/client-sdk").X;',
    'const sdk = require("@blindrank/client-sdk");',
  ])("sees %s", (text) => {
    const file = engineFile("runtime");
    expect(violations({ [file]: text })).toEqual([`${file}: @blindrank/client-sdk does not point down`]);
  });

  test.each(["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"])("sees %s", (field) => {
    const manifest = JSON.stringify({ [field]: { "@blindrank/server-engine": "0.1.0" } });
    expect(violations({ "packages/client-sdk/package.json": manifest })).toEqual([
      "packages/client-sdk/package.json: @blindrank/server-engine does not point down",
    ]);
  });

  test.each([
    ["packages/ckks", "@blindrank/shared-protocol/router", "does not point down"],
    ["packages/shared-protocol", "@blindrank/server-engine", "does not point down"],
    ["packages/client-sdk", "@blindrank/server-engine", "does not point down"],
    ["packages/client-sdk", "blindrank/engine", "does not point down"],
    ["packages/client-sdk", "@blindrank/tables", "does not point down"],
    ["packages/server-engine", "@blindrank/eval-server", "does not point down"],
    ["packages/tables", "@blindrank/ckks", "does not point down"],
    ["apps/cli", "@blindrank/unknown", "does not point down"],
    ["packages/client-sdk", "../../ckks/src/index.ts", "leaves its package"],
    ["apps/cli", "./../../../e2e/support/rig.ts", "leaves its package"],
    ["packages/ckks", "node:crypto", "needs Node"],
    ["packages/ckks", "./native.ts", "needs Node"],
    ["packages/client-sdk", "@blindrank/ckks/native", "needs Node"],
    ["packages/shared-protocol", "fastify", "needs Node"],
    ["packages/client-sdk", "fs/promises", "needs Node"],
    ["packages/tables", "buffer", "needs Node"],
  ])("refuses %s importing %s", (workspace, specifier, fault) => {
    const file = `${workspace}/src/a.ts`;
    expect(importing(file, specifier)).toEqual([`${file}: ${specifier} ${fault}`]);
  });

  test.each([
    ["evaluator", "matrix"],
    ["matrix", "approximation"],
    ["approximation", "query"],
    ["query", "paper"],
    ["gadgets", "inputs"],
    ["inputs", "methods"],
    ["methods", "planner"],
    ["paper", "planner"],
    ["planner", "runtime"],
    ["runtime", "unknown"],
    ["unknown", "evaluator"],
  ])("refuses the engine's %s importing its %s", (from, to) => {
    expect(importing(engineFile(from), `../${to}/b.ts`)).toEqual([
      expect.stringContaining("does not point down in the engine"),
    ]);
  });

  test.each([
    ["apps/cli/src/a.ts", "@blindrank/eval-server"],
    ["apps/cli/src/a.ts", "@blindrank/tables"],
    ["packages/client-sdk/src/keys/a.ts", "../values/b.ts"],
    ["packages/server-engine/src/index.ts", "./runtime/b.ts"],
    [engineFile("runtime"), "node:worker_threads"],
    [engineFile("evaluator/encrypted"), "../program.ts"],
    [engineFile("paper"), "../matrix/b.ts"],
    [engineFile("paper"), "../approximation/b.ts"],
    [engineFile("paper"), "../evaluator/b.ts"],
  ])("lets %s import %s", (file, specifier) => {
    expect(importing(file, specifier)).toEqual([]);
  });

  test.each([
    ["planner", "../methods/pairs/b.ts"],
    ["methods/rounds", "../pairs/b.ts"],
  ])("refuses the engine's %s importing %s", (from, specifier) => {
    expect(importing(engineFile(from), specifier)).toEqual([expect.stringContaining("reaches into a method")]);
  });

  test("refuses a folder of the engine importing the engine's entry", () => {
    expect(importing(engineFile("runtime"), "../index.ts")).toEqual([expect.stringContaining("does not point down")]);
  });

  test("refuses a server that reaches the secret side, directly or through another package", () => {
    const indirect = {
      "apps/eval-server/src/a.ts": 'import "@blindrank/tables";',
      "packages/tables/src/a.ts": 'import "../../client-sdk/src/index.ts";',
    };
    expect(importing("apps/eval-server/src/a.ts", "@blindrank/client-sdk")).toEqual(["eval-server reaches client-sdk"]);
    expect(violations(indirect)).toContain("eval-server reaches client-sdk");
  });

  test("refuses a package that has no place among the layers", () => {
    expect(violations({ "packages/new/package.json": "{}" })).toEqual([
      "packages/new/package.json: its package has no layer",
    ]);
  });

  test.each(["Math.random()", 'Math["random"]()', "const { floor, random } = Math;"])("refuses %s", (text) => {
    expect(violations({ "apps/cli/src/a.ts": text })).toEqual(["apps/cli/src/a.ts: Math.random is predictable"]);
  });
});
