import { type KernelLoader, loadKernels } from "@blindrank/ckks";
import { instructionSets, nativeLoader } from "@blindrank/ckks/native";
import { BlindrankError } from "@blindrank/shared-protocol";

export type KernelKind = "wasm" | "native";

export function loaderOf(kind: KernelKind): KernelLoader {
  try {
    return kind === "native" ? nativeLoader() : loadKernels;
  } catch (cause) {
    throw new BlindrankError(
      "INVALID_INPUT",
      `The native kernels cannot run: ${(cause as Error).message}. Choose the kernels "auto" or "wasm".`,
      { cause },
    );
  }
}

/** Throws if what is wanted cannot run here. */
export function chooseKernels(wanted: "auto" | KernelKind): KernelKind {
  if (wanted === "auto") return instructionSets().length > 0 ? "native" : "wasm";
  loaderOf(wanted);
  return wanted;
}
