// The entry for Node alone: the kernels of native/, which give the same bits as those in WebAssembly.
/// <reference types="node" />
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { CkksError } from "./errors.ts";
import type { KernelLoader, Kernels } from "./kernels/kernels.ts";
import { loadKernels } from "./kernels/wasm.ts";

/** Wherever this file is bundled to, native/ has to stand beside its folder. */
const FOLDER = new URL("../native/", import.meta.url);

export type InstructionSet = "avx512" | "avx2";

/** Each function takes a view of the whole memory, and then a kernel's arguments. */
type Functions = Record<string, (words: Uint32Array, ...numbers: number[]) => void>;

/** The addon's functions for each instruction set of this processor, the fastest first. */
function openAddon(): Partial<Record<InstructionSet, Functions>> {
  try {
    return createRequire(import.meta.url)(fileURLToPath(new URL("dist/kernels.node", FOLDER)));
  } catch (cause) {
    const script = fileURLToPath(new URL("build.js", FOLDER));
    throw new CkksError(`they are not built for this machine (with a C compiler, \`node ${script}\` builds them)`, {
      cause,
    });
  }
}

function functionsOf(set?: InstructionSet): Functions {
  const addon = openAddon();
  const functions = set ? addon[set] : Object.values(addon)[0];
  if (!functions) throw new CkksError(`this processor has no ${(set ?? "avx2").toUpperCase()}`);
  return functions;
}

/** Those that can run here, the fastest first. */
export function instructionSets(): InstructionSet[] {
  try {
    return Object.keys(openAddon()) as InstructionSet[];
  } catch {
    return [];
  }
}

/** Throws, saying why, if these kernels cannot run here. Those that only build tables or move bits stay WebAssembly. */
export function nativeLoader(set?: InstructionSet): KernelLoader {
  const { adviseHugePages, spinMultiplier: _, ...functions } = functionsOf(set);
  return async (memory) => {
    let words: Uint32Array | undefined;
    const view = (): Uint32Array => {
      const { buffer } = memory;
      if (words?.buffer !== buffer) {
        words = new Uint32Array(buffer);
        adviseHugePages(words);
      }
      return words;
    };
    const bound = Object.entries(functions).map(([name, run]) => [
      name,
      // No kernel takes more. A list of any length would be slower, and much slower to optimise.
      (a: number, b: number, c: number, d: number, e: number, f: number, g: number) => run(view(), a, b, c, d, e, f, g),
    ]);
    return { ...(await loadKernels(memory)), ...Object.fromEntries(bound) } as Kernels;
  };
}

/** For benchmarks: runs 12·`rounds` vector multiplications, as fast as the processor can issue them. */
export function spinMultiplier(set: InstructionSet, rounds: number): void {
  functionsOf(set).spinMultiplier(new Uint32Array(1), rounds);
}
