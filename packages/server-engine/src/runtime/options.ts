import { availableParallelism } from "node:os";
import { validateOptions } from "@blindrank/shared-protocol";
import { z } from "zod";
import { MAX_HEAP_BYTES, MAX_THREADS } from "../planner/memory.ts";
import { compileModel, type Model, type Scorer } from "../query/models.ts";
import { chooseKernels, type KernelKind } from "./threads/kernels.ts";

export interface EngineOptions {
  /** By default, one for each core. */
  readonly threads?: number | undefined;
  /** By default "auto": the native kernels where they can run, and otherwise those in WebAssembly. */
  readonly kernels?: "auto" | KernelKind | undefined;
  /** For expanded keys and ciphertexts; 2 GiB by default. What does not fit waits in the temporary folder. */
  readonly memoryBytes?: number | undefined;
  /** Models that clients may have their samples scored by. */
  readonly models?: Readonly<Record<string, Model>> | undefined;
}

export interface CheckedOptions {
  readonly threads: number;
  readonly kernels: KernelKind;
  readonly memoryBytes: number;
  readonly scorers: ReadonlyMap<string, Scorer>;
}

const optionsSchema = z.object({
  threads: z.int().min(1).max(MAX_THREADS).default(Math.min(MAX_THREADS, availableParallelism())),
  kernels: z.enum(["auto", "wasm", "native"]).default("auto"),
  memoryBytes: z
    .number()
    .min(0)
    .max(MAX_HEAP_BYTES)
    .default(2 ** 31),
});

export function checkEngineOptions(options: EngineOptions): CheckedOptions {
  const sizes = validateOptions(optionsSchema, options);
  const scorers = Object.entries(options.models ?? {}).map(
    ([name, model]) => [name, compileModel(name, model)] as const,
  );
  return { ...sizes, kernels: chooseKernels(sizes.kernels), scorers: new Map(scorers) };
}

export interface JobOptions {
  readonly signal?: AbortSignal;
  /** Called with 0 when the job's turn has come, and then with fractions up to 1. */
  readonly onProgress?: (fraction: number) => void;
  /** For a plan with refreshes: takes each request to the key holder, and brings the reply. Other jobs run meanwhile. */
  readonly refresh?: (request: Uint8Array) => Promise<Uint8Array>;
}
