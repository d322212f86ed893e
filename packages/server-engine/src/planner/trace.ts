// Traces one task of each kind in a job, and adds up what the whole job needs.

import type { Chain } from "@blindrank/ckks";
import { familyOf } from "../circuit/context.ts";
import { Evaluator, type Shape } from "../evaluator/evaluator.ts";
import { type Program, stepsOf } from "../evaluator/program.ts";
import { inputOf } from "../inputs/registry.ts";
import type { BaseConfig } from "../methods/method.ts";
import { methodOf } from "../methods/registry.ts";
import { type Setting, signatureOf, stagesOf, type Task, traceTask } from "./tasks.ts";

/** `count` tasks that have the same steps as `task`. */
export interface Sample {
  readonly stage: number;
  readonly task: Task;
  readonly count: number;
}

export interface Trace extends Setting {
  readonly programs: readonly (Sample & { readonly program: Program })[];
  /** The circuits would run with this many limbs fewer. */
  readonly spareLimbs: number;
}

export function samplesOf(config: BaseConfig): Sample[] {
  return stagesOf(config).flatMap((tasks, stage) => {
    const samples = new Map<string, Sample & { count: number }>();
    for (const task of tasks) {
      const signature = signatureOf(config, task);
      const sample = samples.get(signature) ?? { stage, task, count: 0 };
      sample.count++;
      samples.set(signature, sample);
    }
    return [...samples.values()];
  });
}

/** Throws `OutOfPrimes` if `limbs` are too few. */
export function traceJob(chain: Chain, config: BaseConfig, samples: readonly Sample[], limbs: number): Trace {
  const scale =
    inputOf(config.source).scale?.(config) ?? methodOf(config).inputScale(new Evaluator(chain), config, limbs);
  const shapes: Record<string, Shape> = { input: { limbs, scale } };
  let spareLimbs = limbs;
  const programs = samples.map((sample) => {
    const evaluator = traceTask({ chain, config, shapes }, sample.task);
    const program = evaluator.program();
    spareLimbs = Math.min(spareLimbs, evaluator.spareLimbs);
    for (const write of stepsOf(program, "write")) {
      const family = familyOf(write.name);
      const { limbs, scale } = shapes[family] ?? write;
      if (Math.abs(write.scale / scale - 1) > 1e-12) throw new Error(`The values of "${family}" differ in scale.`);
      shapes[family] = { limbs: Math.min(limbs, write.limbs), scale };
    }
    return { ...sample, program };
  });
  return { chain, config, shapes, programs, spareLimbs };
}
