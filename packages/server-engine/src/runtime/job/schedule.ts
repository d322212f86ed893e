// The order of a job's work, which is the same whichever machine does it.

import type { KeySpec, PackedField } from "@blindrank/shared-protocol";
import { familyOf, indexOf, nameOf } from "../../circuit/context.ts";
import { AnswerMap } from "../../circuit/fields.ts";
import { arithmeticCost } from "../../evaluator/cost.ts";
import { type Read, stepsOf } from "../../evaluator/program.ts";
import { methodOf } from "../../methods/registry.ts";
import type { Design } from "../../planner/design.ts";
import { INPUTS_AT_ONCE } from "../../planner/memory.ts";
import { type Setting, stagesOf, type Task, traceTask } from "../../planner/tasks.ts";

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

function inputStages({ programs }: Design): Set<number> {
  const readsInput = ({ name }: Read): boolean => familyOf(name) === "input";
  return new Set(programs.filter(({ program }) => stepsOf(program, "read").some(readsInput)).map(({ stage }) => stage));
}

/** What running a design takes, as plain data. */
export interface Schedule extends Setting, Pick<Design, "request" | "outputs"> {
  readonly specs: readonly KeySpec[];
  readonly shares: readonly number[];
  /** For each family of values, the stage after which it can go. */
  readonly lastReaders: ReadonlyMap<string, number>;
  /** The stages in which some task reads an input. */
  readonly inputStages: ReadonlySet<number>;
}

export function scheduleOf(design: Design): Schedule {
  const { chain, config, shapes, request, outputs } = design;
  const plainChain = { ringDimension: chain.ringDimension, primes: chain.primes };
  const order = { shares: stageShares(design), lastReaders: lastReaders(design), inputStages: inputStages(design) };
  return { chain: plainChain, config, shapes, request, outputs, specs: design.keys.specs, ...order };
}

/** The indices of the inputs that a task reads. */
function inputsOf(setting: Setting, task: Task): number[] {
  const names = stepsOf(traceTask(setting, task).program(), "read").map(({ name }) => name);
  return [...new Set(names)].filter((name) => familyOf(name) === "input").map((name) => indexOf(name)[0]);
}

/**
 * Inputs stream: each is loaded for the first task of the stage that reads it, a few tasks ahead, and dropped after
 * the last. `reads` has the inputs of each task, and `onDone` gets the count of tasks done so far.
 */
async function runStage(
  backend: Backend<unknown>,
  tasks: readonly Task[],
  reads: readonly (readonly number[])[],
  firstInput: number,
  onDone: (count: number) => void,
): Promise<void> {
  const lastReader = new Map(reads.flatMap((inputs, task) => inputs.map((input) => [input, task] as const)));
  const loaded = new Set<number>();
  for (let [done, end] = [0, 0]; done < tasks.length; ) {
    for (let loading = 0; end < tasks.length; end++) {
      const missing = (reads[end] ?? []).filter((input) => !loaded.has(input));
      if (missing.length > 0 && ++loading > INPUTS_AT_ONCE) break;
      for (const input of missing) {
        await backend.load(nameOf("input", input), firstInput + input);
        loaded.add(input);
      }
    }
    while (done < end) {
      const before = done;
      done += await backend.run(tasks.slice(done, end), (count) => onDone(before + count));
      onDone(done);
    }
    await backend.forget((name) => familyOf(name) === "input" && (lastReader.get(indexOf(name)[0]) ?? 0) < done);
  }
}

export async function execute<Result>(
  schedule: Schedule,
  backend: Backend<Result>,
  onProgress: (fraction: number) => void = () => {},
): Promise<{ results: Result[]; answers: PackedField[][] }> {
  const { chain, shapes, request, shares } = schedule;
  const { groups, parts, instances } = schedule.config.layout;
  const batch = "batch" in request.input ? request.input.batch : 1;
  const answers = new AnswerMap(schedule.outputs, (output) => methodOf(schedule.config).field(schedule.config, output));
  const results: Result[] = [];
  let progress = 0;

  for (let group = 0; group < groups; group++) {
    const config = { ...schedule.config, instances: Math.min(instances, batch - group * instances) };
    const stages = stagesOf(config, answers.addGroup(config, config.results.length));
    const setting = { chain, config, shapes };
    await backend.begin(setting);
    for (const [stage, tasks] of stages.entries()) {
      const share = shares[stage] / groups;
      const reads = schedule.inputStages.has(stage) ? tasks.map((task) => inputsOf(setting, task)) : [];
      await runStage(backend, tasks, reads, group * parts, (done) =>
        onProgress(Math.min(1, progress + share * (done / tasks.length))),
      );
      progress += share;
      await backend.forget((name) => schedule.lastReaders.get(familyOf(name)) === stage);
    }
    for (const index of config.results.keys()) results.push(await backend.unload(nameOf("result", index)));
    await backend.forget(() => true);
  }
  return { results, answers: answers.fields() };
}
