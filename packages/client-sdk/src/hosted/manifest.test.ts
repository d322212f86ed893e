import { expect, test } from "vitest";
import { KeySet } from "../key-set.ts";
import { openManifest, sealManifest } from "./manifest.ts";

test("a sealed manifest has one size whatever its groups are called, and opens whole", async () => {
  const keys = KeySet.generate();
  const sizes = [];
  for (const labels of [[["a"]], [["a"], ["b"], [null]], Array.from({ length: 256 }, (_, i) => [`department ${i}`])]) {
    const manifest = { length: 3, positions: [0, 1, 2], grouping: { names: ["team"], labels } };
    const sealed = await sealManifest(keys, "id", manifest);
    expect(await openManifest(keys, "id", sealed)).toMatchObject(manifest);
    sizes.push(sealed.length);
  }
  expect(new Set(sizes).size).toBe(1);
});
