// Runs a job's stages in order, and brings each task what it needs from outside: inputs and refreshes.

import type { PackedField } from "@blindrank/shared-protocol";
import { familyOf, indexOf, nameOf } from "../../circuit/context.ts";
import { AnswerMap } from "../../circuit/fields.ts";
import { type Exchange, exchangesOf } from "../../circuit/phases.ts";
import { stepsOf } from "../../evaluator/program.ts";
import { methodOf } from "../../methods/registry.ts";
import { INPUTS_AT_ONCE } from "../../planner/memory.ts";
import { programOf, type Setting, stagesOf, type Task } from "../../planner/tasks.ts";
import type { Schedule } from "./schedule.ts";

/** Something that can do a job's work. Its values come and go as `Value`s. */
export interface Backend<Value> {
  /** If it runs no more tasks than this at once, it is given the inputs of no more. */
  readonly width?: number;
  begin(setting: Setting): Promise<void>;
  /** Takes in some of the job's input ciphertexts. */
  load(inputs: readonly { name: string; index: number }[]): Promise<void>;
  /** Sets a named value, or adds to it. */
  put(name: string, value: Value): Promise<void>;
  /** Does some of the first tasks, one at least, and tells how many. It may count them off as they end. */
  run(tasks: readonly Task[], onDone: (count: number) => void): Promise<number>;
  /** A copy of a named value. */
  unload(name: string): Promise<Value>;
  forget(unwanted: (name: string) => boolean): Promise<void>;
}

/** Has the key holder answer some refreshes, and puts their shares and masks among the backend's values. */
export type Refresher = (exchanges: readonly Exchange[]) => Promise<void>;

export interface Hooks {
  readonly refresh?: Refresher;
  readonly onProgress?: ((fraction: number) => void) | undefined;
}

/** Once so many ciphertexts have come in for a few tasks, those run before any more do. */
const MAX_INCOMING = 96;
/** Even so, this many tasks run together, so that they can have a thread each. */
const LEAST_TASKS = 2;

interface Needs {
  readonly inputs: readonly number[];
  readonly exchanges: readonly Exchange[];
}

function needsOf(setting: Setting, task: Task): Needs {
  const program = programOf(setting, task);
  const names = new Set(stepsOf(program, "read").map(({ name }) => name));
  const inputs = [...names].filter((name) => familyOf(name) === "input").map((name) => indexOf(name)[0]);
  return { inputs, exchanges: exchangesOf(program) };
}

/** The next few tasks from `start` on, and the refreshes that they wait for. */
function sliceOf(
  needs: readonly Needs[],
  start: number,
  count: number,
  loaded: ReadonlySet<number>,
): { exchanges: Exchange[]; end: number } {
  const [inputs, exchanges] = [new Set<number>(), [] as Exchange[]];
  let end = start;
  for (let needy = 0; end < count; end++) {
    const missing = (needs[end]?.inputs ?? []).filter((input) => !loaded.has(input) && !inputs.has(input));
    const own = needs[end]?.exchanges ?? [];
    if (missing.length + own.length === 0) continue;
    const full = inputs.size + exchanges.length >= MAX_INCOMING && needy >= LEAST_TASKS;
    if (full || (missing.length > 0 && needy >= INPUTS_AT_ONCE)) break;
    needy++;
    for (const input of missing) inputs.add(input);
    exchanges.push(...own);
  }
  return { exchanges, end };
}

/**
 * Inputs stream: each is loaded shortly before the first task of the stage that reads it, and dropped after the last.
 * `needs` is empty if no task has any. `onDone` gets the count of tasks done so far.
 */
async function runStage(
  backend: Backend<unknown>,
  { tasks, needs, firstInput }: { tasks: readonly Task[]; needs: readonly Needs[]; firstInput: number },
  refresh: Refresher | undefined,
  onDone: (count: number) => void,
): Promise<void> {
  const lastReader = new Map(needs.flatMap(({ inputs }, task) => inputs.map((input) => [input, task] as const)));
  const loaded = new Set<number>();
  for (let done = 0; done < tasks.length; ) {
    const { exchanges, end } = sliceOf(needs, done, tasks.length, loaded);
    if (exchanges.length > 0) await refresh?.(exchanges);
    while (done < end) {
      const [before, until] = [done, Math.min(end, done + (backend.width ?? end))];
      const missing = new Set(
        needs.slice(done, until).flatMap(({ inputs }) => inputs.filter((input) => !loaded.has(input))),
      );
      await backend.load([...missing].map((input) => ({ name: nameOf("input", input), index: firstInput + input })));
      for (const input of missing) loaded.add(input);
      done += await backend.run(tasks.slice(done, until), (count) => onDone(before + count));
      onDone(done);
      if (loaded.size > 0)
        await backend.forget((name) => familyOf(name) === "input" && (lastReader.get(indexOf(name)[0]) ?? 0) < done);
    }
    const used = new Set(exchanges.flatMap(({ sent, share, mask }) => [sent, share, mask]));
    await backend.forget((name) => used.has(name));
  }
}

export async function execute<Result>(
  schedule: Schedule,
  backend: Backend<Result>,
  { refresh, onProgress = () => {} }: Hooks = {},
): Promise<{ results: Result[]; answers: PackedField[][] }> {
  const { chain, shapes, request, shares } = schedule;
  const { groups, parts, instances } = schedule.config.layout;
  const batch = "batch" in request.input ? request.input.batch : 1;
  const answers = new AnswerMap(schedule.outputs, (output) => methodOf(schedule.config).field(schedule.config, output));
  const results: Result[] = [];
  let progress = 0;

  for (let group = 0; group < groups; group++) {
    const config = { ...schedule.config, instances: Math.min(instances, batch - group * instances) };
    const stages = stagesOf(config, schedule.phases, answers.addGroup(config, config.results.length));
    const setting = { chain, config, shapes };
    await backend.begin(setting);
    for (const [stage, tasks] of stages.entries()) {
      const share = shares[stage] / groups;
      const needs = schedule.needyStages.has(stage) ? tasks.map((task) => needsOf(setting, task)) : [];
      await runStage(backend, { tasks, needs, firstInput: group * parts }, refresh, (done) =>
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
