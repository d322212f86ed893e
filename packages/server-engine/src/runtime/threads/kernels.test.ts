import { loadKernels } from "@blindrank/ckks";
import { expect, test, vi } from "vitest";
import { checkEngineOptions } from "../options.ts";
import { loaderOf } from "./kernels.ts";

// A machine on which the addon was not built.
vi.mock("@blindrank/ckks/native", () => ({
  instructionSets: () => [],
  nativeLoader() {
    throw new Error("they are not built");
  },
}));

test.each([undefined, "auto", "wasm"])("without the addon, asking for %s gives WebAssembly", (kernels) => {
  expect(loaderOf(checkEngineOptions({ kernels }).kernels)).toBe(loadKernels);
});

test.each([
  ["native", /cannot run: they are not built\. Choose the kernels "auto" or "wasm"/],
  ["gpu", /kernels.*"auto"\|"wasm"\|"native"/],
])("without the addon, asking for %s is refused at once", (kernels, message) => {
  expect(() => checkEngineOptions({ kernels })).toThrow(
    expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) }),
  );
});
