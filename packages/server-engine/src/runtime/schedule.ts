// The order of a job's work, which is the same whichever machine does it.

import type { PackedField } from "@blindrank/shared-protocol";
import { arithmeticCost } from "../evaluator/cost.ts";
import { stepsOf } from "../evaluator/program.ts";
import type { Design } from "../planner/planner.ts";
import { AnswerMap } from "../statistics/answers.ts";
import { familyOf, nameOf } from "../statistics/context.ts";
import { type Setting, stagesOf, type Task } from "../statistics/tasks.ts";

/** Something that can do a job's work, and gives each result as a `Result`. */
export interface Backend<Result> {
  begin(setting: Setting): Promise<void>;
  /** Takes in the job's `index`-th input ciphertext. */
  load(name: string, index: number): Promise<void>;
  /** Does some of the first tasks, one at least, and tells how many. */
  run(tasks: readonly Task[]): Promise<number>;
  unload(name: string): Promise<Result>;
  forget(unwanted: (name: string) => boolean): Promise<void>;
}

/** Roughly, whatever the key, which is close enough for a progress bar. */
const SWITCH_COST_PER_LIMB = 12;

/** Each stage's share of the work. */
function stageShares({ programs }: Design): number[] {
  const costs: number[] = [];
  for (const { stage, count, program } of programs) {
    const switched = [
      ...stepsOf(program, "rotate"),
      ...stepsOf(program, "combine").filter(({ products }) => products.length > 0),
    ];
    const cost = arithmeticCost(program) + switched.reduce((sum, { limbs }) => sum + SWITCH_COST_PER_LIMB * limbs, 0);
    costs[stage] = (costs[stage] ?? 0) + count * cost;
  }
  const total = costs.reduce((sum, cost) => sum + cost, 0);
  return costs.map((cost) => cost / total);
}

function lastReaders({ programs }: Design): Map<string, number> {
  return new Map(
    programs.flatMap(({ stage, program }) =>
      stepsOf(program, "read").map(({ name }) => [familyOf(name), stage] as const),
    ),
  );
}

export async function execute<Result>(
  design: Design,
  backend: Backend<Result>,
  onProgress: (fraction: number) => void = () => {},
): Promise<{ results: Result[]; answers: PackedField[][] }> {
  const { chain, shapes, request } = design;
  const { groups, parts, instances } = design.blueprint.layout;
  const batch = "batch" in request.input ? request.input.batch : 1;
  const shares = stageShares(design);
  const lastReader = lastReaders(design);
  const answers = new AnswerMap(design.wishes, design.places);
  const results: Result[] = [];
  let progress = 0;

  for (let group = 0; group < groups; group++) {
    const blueprint = { ...design.blueprint, instances: Math.min(instances, batch - group * instances) };
    await backend.begin({ chain, blueprint, shapes });
    for (let part = 0; part < parts; part++) await backend.load(nameOf("input", part), group * parts + part);
    for (const [stage, tasks] of stagesOf(blueprint, answers.addGroup(blueprint)).entries()) {
      for (let done = 0; done < tasks.length; ) {
        const count = await backend.run(tasks.slice(done));
        done += count;
        progress += (shares[stage] * count) / tasks.length / groups;
        onProgress(Math.min(1, progress));
      }
      await backend.forget((name) => lastReader.get(familyOf(name)) === stage);
    }
    for (const index of blueprint.results.keys()) results.push(await backend.unload(nameOf("result", index)));
    await backend.forget(() => true);
  }
  return { results, answers: answers.fields(design.blueprint) };
}
