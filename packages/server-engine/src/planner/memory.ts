// What a job needs of the one memory that its threads share, in blocks of one limb.
import { type KeySpec, keyDigits } from "@blindrank/shared-protocol";
import { workspaceBlocks } from "../evaluator/cost.ts";
import { type Program, stepsOf } from "../evaluator/program.ts";
import { contenderBlocks } from "../statistics/blueprint.ts";
import { familyOf, type Shapes } from "../statistics/context.ts";
import type { Survey } from "./survey.ts";

export function keyBlocks(spec: KeySpec): number {
  return 2 * keyDigits(spec) * (spec.limbs + spec.specialLimbs);
}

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

/** `least` runs one task at a time, and keeps all other values on disk. `ample` is never short of room. */
export function jobBlocks(
  { programs, shapes, blueprint }: Survey,
  keys: readonly KeySpec[],
  primes: number,
  threads: number,
): { least: number; ample: number } {
  const fixed = 2 * primes + keys.reduce((sum, spec) => sum + keyBlocks(spec), 0);
  const largest = Math.max(...programs.map(({ program }) => taskBlocks(program, shapes, keys, threads)));
  const tasks = Math.min(threads, Math.max(...programs.map(({ count }) => count)));
  // Most is held while tiles are compared: both sides of each block, and its two sums of signs.
  const sides =
    (blueprint.digitParts * 2 + blueprint.orderings.length) * contenderBlocks(blueprint) + blueprint.layout.parts;
  return { least: fixed + largest, ample: fixed + tasks * largest + sides * 2 * shapes.input.limbs };
}
