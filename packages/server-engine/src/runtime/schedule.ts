// The order of a job's work, which is the same whichever machine does it.

import type { KeySpec, PackedField } from "@blindrank/shared-protocol";
import { arithmeticCost } from "../evaluator/cost.ts";
import { stepsOf } from "../evaluator/program.ts";
import type { Design } from "../planner/design.ts";
import { INPUTS_AT_ONCE } from "../planner/memory.ts";
import { methodOf, type Setting, stagesOf, type Task } from "../planner/tasks.ts";
import { AnswerMap } from "../statistics/answers.ts";
import { familyOf, nameOf } from "../statistics/context.ts";

/** Something that can do a job's work, and gives each result as a `Result`. */
export interface Backend<Result> {
  begin(setting: Setting): Promise<void>;
  /** Takes in the job's `index`-th input ciphertext. */
  load(name: string, index: number): Promise<void>;
  /** Does some of the first tasks, one at least, and tells how many. It may count them off as they end. */
  run(tasks: readonly Task[], onDone: (count: number) => void): Promise<number>;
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

/** What running a design takes, as plain data. */
export interface Schedule extends Setting, Pick<Design, "request" | "wishes"> {
  readonly specs: readonly KeySpec[];
  readonly shares: readonly number[];
  /** For each family of values, the stage after which it can go. */
  readonly lastReaders: ReadonlyMap<string, number>;
}

export function scheduleOf(design: Design): Schedule {
  const { chain, blueprint, shapes, request, wishes } = design;
  const plainChain = { ringDimension: chain.ringDimension, primes: chain.primes };
  const order = { shares: stageShares(design), lastReaders: lastReaders(design) };
  return { chain: plainChain, blueprint, shapes, request, wishes, specs: design.keys.specs, ...order };
}

/** `onDone` gets the count of tasks done so far. Inputs that are gathered are loaded, and dropped, a few at a time. */
async function runStage(
  backend: Backend<unknown>,
  tasks: readonly Task[],
  firstInput: number,
  onDone: (count: number) => void,
): Promise<void> {
  const gathers = tasks[0].kind === "gather";
  for (let done = 0; done < tasks.length; ) {
    const end = gathers ? Math.min(tasks.length, done + INPUTS_AT_ONCE) : tasks.length;
    for (let part = done; gathers && part < end; part++) await backend.load(nameOf("input", part), firstInput + part);
    while (done < end) {
      const before = done;
      done += await backend.run(tasks.slice(done, end), (count) => onDone(before + count));
      onDone(done);
    }
    if (gathers) await backend.forget((name) => familyOf(name) === "input");
  }
}

export async function execute<Result>(
  schedule: Schedule,
  backend: Backend<Result>,
  onProgress: (fraction: number) => void = () => {},
): Promise<{ results: Result[]; answers: PackedField[][] }> {
  const { chain, shapes, request, shares } = schedule;
  const { groups, parts, instances } = schedule.blueprint.layout;
  const batch = "batch" in request.input ? request.input.batch : 1;
  const answers = new AnswerMap(schedule.wishes, (wish) =>
    methodOf(schedule.blueprint).field(schedule.blueprint, wish),
  );
  const results: Result[] = [];
  let progress = 0;

  for (let group = 0; group < groups; group++) {
    const blueprint = { ...schedule.blueprint, instances: Math.min(instances, batch - group * instances) };
    const stages = stagesOf(blueprint, answers.addGroup(blueprint, blueprint.results.length));
    await backend.begin({ chain, blueprint, shapes });
    for (let part = 0; stages[0][0].kind !== "gather" && part < parts; part++) {
      await backend.load(nameOf("input", part), group * parts + part);
    }
    for (const [stage, tasks] of stages.entries()) {
      const share = shares[stage] / groups;
      await runStage(backend, tasks, group * parts, (done) =>
        onProgress(Math.min(1, progress + share * (done / tasks.length))),
      );
      progress += share;
      await backend.forget((name) => schedule.lastReaders.get(familyOf(name)) === stage);
    }
    for (const index of blueprint.results.keys()) results.push(await backend.unload(nameOf("result", index)));
    await backend.forget(() => true);
  }
  return { results, answers: answers.fields() };
}
