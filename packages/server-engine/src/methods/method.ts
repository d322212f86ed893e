// A method is a way from encrypted columns to masked results. It says what it can answer, offers the planner
// configurations to choose from, and turns the chosen one into stages of tasks.

import type { Layout, Output } from "@blindrank/shared-protocol";
import type { Context } from "../circuit/context.ts";
import type { Field } from "../circuit/fields.ts";
import type { Evaluator } from "../evaluator/evaluator.ts";
import type { ResultConfig } from "../gadgets/emit.ts";
import type { InputConfig, Source } from "../inputs/input.ts";
import { sourceOf } from "../inputs/registry.ts";
import { type Problem, problemOf } from "../query/problem.ts";

/** All that a method's tasks need to know of their job, as plain data that can go to another thread or machine. */
export interface BaseConfig extends InputConfig, ResultConfig {
  /** The name of the method. */
  readonly method: string;
}

/** What a method can answer. Whatever is not listed is refused. */
interface Abilities {
  readonly inputs: readonly Source["kind"][];
  /** For each kind of output that it has a circuit for: `true`, or which ones of that kind. */
  readonly outputs: {
    readonly [Kind in Output["kind"]]?: true | ((output: Extract<Output, { kind: Kind }>) => boolean);
  };
  /** The version of the layout that it reads, which stored ciphertexts have to be in. */
  readonly layout: Layout["version"];
  readonly maxLength: number;
  /** Whether it gives one answer for each group. */
  readonly groups?: boolean;
  /** Whether it needs the key holder's help for this problem. */
  readonly refreshes?: (problem: Problem) => boolean;
  /** Any further condition, on the problem as a whole. */
  readonly when?: (problem: Problem) => boolean;
  /** The same in words, to follow "It answers". */
  readonly summary: string;
}

/** Where the planner is in its search. */
export interface Search {
  readonly ring: number;
  /** The first search found nothing, so configurations that are rarely the cheapest are wanted too. */
  readonly thorough: boolean;
}

export interface Method<
  Config extends BaseConfig = BaseConfig,
  Task extends { readonly kind: string } = { readonly kind: string },
> {
  readonly name: string;
  readonly can: Abilities;
  /**
   * Saves planning time: false where it has no chance of being the cheapest. `rivalled` tells whether an earlier
   * method of the registry has a one-shot plan. It is not asked if the request names this method, or if no other can answer.
   */
  promising?(problem: Problem, ring: number, rivalled: boolean): boolean;
  /** Also saves time: a quick lower bound on its cost, in transforms at the cost ring. */
  leastCost?(problem: Problem): number;
  /** In an order along which the cost falls and then rises. Undefined stands for one that misses the error budget. */
  configs(problem: Problem, search: Search): Iterable<Config | undefined>;
  /** The tasks of a stage can run in any order, on any thread or machine. */
  stages(config: Config): Task[][];
  /** Tasks of a stage that agree in this have the same steps, and differ only in their names and weights. */
  signature(config: Config, task: Task): string;
  trace(context: Context<Config>, task: Task): void;
  /** The scale that the client encrypts at, unless the input has its own. */
  inputScale(evaluator: Evaluator, config: Config, limbs: number): number;
  /** The limbs that the client encrypts on. Without it, a trace finds the fewest that reach the results. */
  inputLimbs?(config: Config): number;
  /** The most ciphertexts that are held between tasks, besides the inputs. */
  heldValues(config: Config): number;
  /** Where an output lies in the results. */
  field(config: Config, output: Output): Field;
}

function hasCircuit({ outputs }: Abilities, output: Output): boolean {
  const ability = outputs[output.kind];
  return ability === true || (ability?.(output as never) ?? false);
}

export function canAnswer({ can }: Method, problem: Problem): boolean {
  const { request, scorer } = problem;
  const { input, storage } = request;
  const later = storage?.mustAnswer ? problemOf({ ...request, queries: [...storage.mustAnswer] }, scorer).outputs : [];
  return (
    can.inputs.includes(sourceOf(problem).kind) &&
    (storage?.stored?.layout.version ?? can.layout) === can.layout &&
    !("length" in input && input.length > can.maxLength) &&
    !("groups" in input && input.groups && !can.groups) &&
    [...problem.outputs, ...later].flat().every((output) => hasCircuit(can, output)) &&
    (request.refresh === "auto" || !can.refreshes?.(problem)) &&
    (can.when?.(problem) ?? true)
  );
}
