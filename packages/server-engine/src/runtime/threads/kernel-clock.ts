// For benchmarks: the time that worker threads spend in each kernel.
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import type { Kernels } from "@blindrank/ckks";

const KEY = "blindrank kernel clock";

/** Nanoseconds for each kernel, in memory that the threads share. */
type Counters = Partial<Record<keyof Kernels, BigInt64Array>>;

/** Times these kernels in every engine that starts from now on. The answer gives the seconds since it was last called. */
export function startKernelClock(names: readonly (keyof Kernels)[]): () => number[] {
  const counters = names.map(() => new BigInt64Array(new SharedArrayBuffer(8)));
  setEnvironmentData(KEY, Object.fromEntries(names.map((name, i) => [name, counters[i]])));
  return () => counters.map((counter) => Number(Atomics.exchange(counter, 0, 0n)) / 1e9);
}

/** The kernels as they are, unless a clock has been started. */
export function clocked(kernels: Kernels): Kernels {
  const timed = Object.entries((getEnvironmentData(KEY) ?? {}) as Counters).map(([name, counter]) => {
    const kernel: (...numbers: number[]) => unknown = kernels[name as keyof Kernels];
    const run = (...numbers: number[]): unknown => {
      const start = process.hrtime.bigint();
      const result = kernel(...numbers);
      Atomics.add(counter, 0, process.hrtime.bigint() - start);
      return result;
    };
    return [name, run];
  });
  return { ...kernels, ...Object.fromEntries(timed) };
}
