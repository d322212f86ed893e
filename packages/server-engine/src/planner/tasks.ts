// A job is a list of stages, and a stage a list of tasks, whichever method the planner has chosen for it.
import type { Chain } from "@blindrank/ckks";
import type { CountingBlueprint } from "../counting/blueprint.ts";
import { COUNTING, type CountingTask } from "../counting/method.ts";
import { Evaluator } from "../evaluator/evaluator.ts";
import type { PairBlueprint } from "../pairs/blueprint.ts";
import { PAIRS, type PairTask } from "../pairs/method.ts";
import type { RoundsBlueprint } from "../rounds/blueprint.ts";
import { ROUNDS, type RoundsTask } from "../rounds/method.ts";
import { Context, type Shapes } from "../statistics/context.ts";
import type { Method } from "../statistics/method.ts";
import { finish, type Offsets } from "../statistics/results.ts";

export type Blueprint = PairBlueprint | CountingBlueprint | RoundsBlueprint;
type OwnTask = PairTask | CountingTask | RoundsTask;
export type Task = OwnTask | { readonly kind: "finish"; readonly result: number; readonly offsets: Offsets };

/** With the values that it reads, all that a task needs. */
export interface Setting {
  readonly chain: Chain;
  readonly blueprint: Blueprint;
  readonly shapes: Shapes;
}

export function methodOf({ method }: Blueprint): Method<Blueprint, OwnTask> {
  return { pairs: PAIRS, counting: COUNTING, rounds: ROUNDS }[method];
}

/** `offsets` has an entry for each result; a survey, which computes nothing, can leave it empty. */
export function stagesOf(blueprint: Blueprint, offsets: readonly Offsets[] = []): Task[][] {
  const last = blueprint.results.map(
    (_, result): Task => ({ kind: "finish", result, offsets: offsets[result] ?? { slots: [], values: [] } }),
  );
  return [...methodOf(blueprint).stages(blueprint), last].filter((tasks) => tasks.length > 0);
}

export function signatureOf(blueprint: Blueprint, task: Task): string {
  return task.kind === "finish" ? blueprint.results[task.result] : methodOf(blueprint).signature(blueprint, task);
}

export function traceTask({ chain, blueprint, shapes }: Setting, task: Task): Evaluator {
  const context = new Context(new Evaluator(chain), blueprint, shapes);
  if (task.kind === "finish") finish(context, task.result, task.offsets);
  else methodOf(blueprint).trace(context, task);
  return context.evaluator;
}
