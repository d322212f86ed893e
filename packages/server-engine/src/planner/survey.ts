// Traces one task of each kind in a job, and adds up what the whole job needs.
import type { Chain } from "@blindrank/ckks";
import { Evaluator, type Shape } from "../evaluator/evaluator.ts";
import { type Program, stepsOf } from "../evaluator/program.ts";
import { familyOf } from "../statistics/context.ts";
import { type Blueprint, methodOf, type Setting, signatureOf, stagesOf, type Task, traceTask } from "./tasks.ts";

/** `count` tasks that have the same steps as `task`. */
export interface Sample {
  readonly stage: number;
  readonly task: Task;
  readonly count: number;
}

export interface Survey extends Setting {
  readonly programs: readonly (Sample & { readonly program: Program })[];
  /** The circuits would run with this many limbs fewer. */
  readonly spareLimbs: number;
}

export function samplesOf(blueprint: Blueprint): Sample[] {
  return stagesOf(blueprint).flatMap((tasks, stage) => {
    const samples = new Map<string, Sample & { count: number }>();
    for (const task of tasks) {
      const signature = signatureOf(blueprint, task);
      const sample = samples.get(signature) ?? { stage, task, count: 0 };
      sample.count++;
      samples.set(signature, sample);
    }
    return [...samples.values()];
  });
}

/** Throws `OutOfPrimes` if `limbs` are too few. */
export function survey(chain: Chain, blueprint: Blueprint, samples: readonly Sample[], limbs: number): Survey {
  const shapes: Record<string, Shape> = {
    input: { limbs, scale: methodOf(blueprint).inputScale(new Evaluator(chain), blueprint, limbs) },
  };
  let spareLimbs = limbs;
  const programs = samples.map((sample) => {
    const evaluator = traceTask({ chain, blueprint, shapes }, sample.task);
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
  return { chain, blueprint, shapes, programs, spareLimbs };
}
