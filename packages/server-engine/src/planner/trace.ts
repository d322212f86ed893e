// Traces one task of each kind in a job, and adds up what the whole job needs.

import type { Chain } from "@blindrank/ckks";
import { familyOf } from "../circuit/context.ts";
import { exchangesOf, splitAtRefreshes } from "../circuit/phases.ts";
import { Evaluator, type Shape } from "../evaluator/evaluator.ts";
import { type Program, stepsOf } from "../evaluator/program.ts";
import { inputOf } from "../inputs/registry.ts";
import type { BaseConfig } from "../methods/method.ts";
import { methodOf } from "../methods/registry.ts";
import { type Phases, type Setting, signatureOf, type Task, traceTask, wholeStages } from "./tasks.ts";

/** `count` tasks that have the same steps as `task`. */
export interface Specimen {
  readonly stage: number;
  readonly task: Task;
  readonly count: number;
}

export interface Trace extends Setting {
  /** By the stages as they run, where each phase is one. */
  readonly programs: readonly (Specimen & { readonly program: Program })[];
  readonly phases: Phases;
  /** The circuits would run with this many limbs fewer. */
  readonly spareLimbs: number;
}

/** For each whole stage, one for each signature. */
export function specimensOf(config: BaseConfig): Specimen[][] {
  return wholeStages(config).map((tasks, stage) => {
    const specimens = new Map<string, Specimen & { count: number }>();
    for (const task of tasks) {
      const signature = signatureOf(config, task);
      const specimen = specimens.get(signature) ?? { stage, task, count: 0 };
      specimen.count++;
      specimens.set(signature, specimen);
    }
    return [...specimens.values()];
  });
}

function noteShapes(shapes: Record<string, Shape>, program: Program): void {
  for (const write of stepsOf(program, "write")) {
    const family = familyOf(write.name);
    const { limbs, scale } = shapes[family] ?? write;
    if (Math.abs(write.scale / scale - 1) > 1e-12) throw new Error(`The values of "${family}" differ in scale.`);
    shapes[family] = { limbs: Math.min(limbs, write.limbs), scale };
  }
  for (const { share, mask, from, to } of exchangesOf(program)) {
    shapes[familyOf(share)] = { limbs: from, scale: 1 };
    shapes[familyOf(mask)] = { limbs: to, scale: 1 };
  }
}

/** Throws `OutOfPrimes` if `limbs` are too few. */
export function traceJob(
  chain: Chain,
  config: BaseConfig,
  stages: readonly (readonly Specimen[])[],
  limbs: number,
): Trace {
  const scale =
    inputOf(config.source).scale?.(config) ?? methodOf(config).inputScale(new Evaluator(chain), config, limbs);
  const shapes: Record<string, Shape> = { input: { limbs, scale } };
  const phases: Record<number, Record<string, number>> = {};
  const programs: Trace["programs"][number][] = [];
  let [spareLimbs, first] = [limbs, 0];
  for (const [stage, specimens] of stages.entries()) {
    const counts: Record<string, number> = {};
    for (const { task, count } of specimens) {
      const evaluator = traceTask({ chain, config, shapes }, task);
      const whole = evaluator.program();
      const parts = stepsOf(whole, "refresh").length > 0 ? splitAtRefreshes(whole, stage, 0) : [whole];
      spareLimbs = Math.min(spareLimbs, evaluator.spareLimbs);
      counts[signatureOf(config, task)] = parts.length;
      for (const [index, program] of parts.entries()) {
        noteShapes(shapes, program);
        programs.push({ stage: first + index, task, count, program });
      }
    }
    const most = Math.max(...Object.values(counts));
    if (most > 1) phases[stage] = counts;
    first += most;
  }
  return { chain, config, shapes, programs: programs.sort((a, b) => a.stage - b.stage), phases, spareLimbs };
}
