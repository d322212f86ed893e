// What a job needs of the one memory that its threads share, in blocks of one limb.

import { type KeySpec, keyDigits } from "@blindrank/shared-protocol";
import { familyOf, type Shapes } from "../circuit/context.ts";
import { workspaceBlocks } from "../evaluator/cost.ts";
import { type Program, stepsOf } from "../evaluator/program.ts";
import { inputCount } from "../inputs/registry.ts";
import { methodOf } from "../methods/registry.ts";
import { MAX_DIGITS } from "./keys.ts";
import type { Trace } from "./trace.ts";

/** One WebAssembly memory ends at 4 GiB. */
export const MAX_HEAP_BYTES = 3.9 * 2 ** 30;
/** Plans are the same on every machine, so they leave room for this many threads, in teams of this size. */
export const MAX_THREADS = 64;
export const MAX_TEAM = 16;
/** Inputs pass through memory: those of so many tasks at a time. */
export const INPUTS_AT_ONCE = 8;

/** The named values that a program reads or writes. */
export function namesOf(program: Program): string[] {
  return [...new Set([...stepsOf(program, "read"), ...stepsOf(program, "write")].map(({ name }) => name))];
}

function valueBlocks(names: readonly string[], shapes: Shapes): number {
  return names.reduce((sum, name) => sum + 2 * shapes[familyOf(name)].limbs, 0);
}

export function taskBlocks(program: Program, shapes: Shapes, keys: readonly KeySpec[], threads: number): number {
  return workspaceBlocks(program, keys, threads) + valueBlocks(namesOf(program), shapes);
}

/** Without keys: the twiddles and the largest task, on the largest team. All other values can wait on disk. */
export function leastBlocks({ programs, shapes, chain }: Trace): number {
  // The keys are not chosen yet, so this allows for the worst: as many special primes as fit, and the most digits.
  const { limbs } = shapes.input;
  const worst = {
    rotation: 0,
    limbs,
    digitLimbs: Math.ceil(limbs / MAX_DIGITS),
    specialLimbs: Math.min(limbs + 1, chain.primes.length - limbs),
  };
  const tasks = programs.map(({ program }) => taskBlocks(program, shapes, [worst], MAX_TEAM));
  return 2 * chain.primes.length + MAX_THREADS + Math.max(...tasks);
}

/** With keys: `least` runs one task at a time, `busy` as many as there are threads for, and `ample` is never short of room. */
export function jobBlocks(
  { programs, shapes, config, chain }: Trace,
  keys: readonly KeySpec[],
  threads: number,
): { least: number; busy: number; ample: number } {
  const fixed =
    2 * chain.primes.length +
    keys.reduce((sum, spec) => sum + 2 * keyDigits(spec) * (spec.limbs + spec.specialLimbs), 0);
  const sizes = programs.map(({ program }) => taskBlocks(program, shapes, keys, threads));
  const largest = Math.max(...sizes);
  const busy = fixed + Math.max(...programs.map(({ count }, i) => Math.min(threads, count) * sizes[i]));
  const tasks = Math.min(threads, Math.max(...programs.map(({ count }) => count)));
  const held = methodOf(config).heldValues(config) + Math.min(INPUTS_AT_ONCE, inputCount(config));
  return { least: fixed + largest, busy, ample: fixed + tasks * largest + held * 2 * shapes.input.limbs };
}
