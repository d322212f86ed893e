// A job is a list of stages, and a stage a list of tasks that can run in any order, on any thread or machine.
import type { Chain } from "@blindrank/ckks";
import { Evaluator } from "../evaluator/evaluator.ts";
import { tileHeight } from "../matrix/tiles.ts";
import { type Blueprint, contenderBlocks, inputCount, opponentBlocks } from "./blueprint.ts";
import { compare, isDiagonal, isPadded } from "./comparison.ts";
import { Context, type Shapes } from "./context.ts";
import { fold, tally } from "./ranking.ts";
import { finish, type Offsets } from "./results.ts";
import { select, total } from "./selection.ts";
import { gather, layOut, place } from "./sources.ts";

export type Task =
  | { readonly kind: "gather"; readonly part: number }
  | { readonly kind: "lay out"; readonly block: number; readonly part: number }
  | { readonly kind: "compare"; readonly block: number; readonly column: number }
  | { readonly kind: "fold"; readonly ordering: number; readonly block: number }
  | { readonly kind: "tally"; readonly ordering: number; readonly column: number }
  | { readonly kind: "select"; readonly sheet: number; readonly column: number }
  | { readonly kind: "total"; readonly sheet: number; readonly payload: number }
  | { readonly kind: "finish"; readonly result: number; readonly offsets: Offsets };

/** With the values that it reads, all that a task needs. */
export interface Setting {
  readonly chain: Chain;
  readonly blueprint: Blueprint;
  readonly shapes: Shapes;
}

function times<Item>(count: number, make: (index: number) => Item | Item[]): Item[] {
  return Array.from({ length: count }, (_, index) => make(index)).flat() as Item[];
}

/** `offsets` has an entry for each result; a survey, which computes nothing, can leave it empty. */
export function stagesOf(blueprint: Blueprint, offsets: readonly Offsets[] = []): Task[][] {
  const { orderings, sheets, results } = blueprint;
  const blocks = opponentBlocks(blueprint);
  const columns = contenderBlocks(blueprint);
  const upTo = (block: number): number => Math.min(columns, (block + 1) * tileHeight(blueprint.grid));
  const stages: Task[][] = [
    times(["numbers", "stored"].includes(blueprint.source.kind) ? 0 : inputCount(blueprint), (part) => ({
      kind: "gather",
      part,
    })),
    times<Task>(blocks, (block) => times(blueprint.digitParts, (part) => ({ kind: "lay out", block, part }))),
    times<Task>(blocks, (block) => times(upTo(block), (column) => ({ kind: "compare", block, column }))),
    times<Task>(orderings.length, (ordering) => times(blocks - 1, (i) => ({ kind: "fold", ordering, block: i + 1 }))),
    times<Task>(orderings.length, (ordering) => times(columns, (column) => ({ kind: "tally", ordering, column }))),
    times<Task>(sheets.length, (sheet) => times(columns, (column) => ({ kind: "select", sheet, column }))),
    times<Task>(sheets.length, (sheet) =>
      sheets[sheet].payloads.map((_, payload) => ({ kind: "total", sheet, payload })),
    ),
    results.map((_, result) => ({ kind: "finish", result, offsets: offsets[result] ?? { slots: [], values: [] } })),
  ];
  return stages.filter((tasks) => tasks.length > 0);
}

/** Tasks of a stage that agree in this have the same steps, and differ only in their names and plaintexts. */
export function signatureOf(blueprint: Blueprint, task: Task): string {
  const last = (block: number): boolean => block === opponentBlocks(blueprint) - 1;
  switch (task.kind) {
    case "gather":
      return "";
    case "lay out":
      return `${last(task.block)} ${blueprint.source.kind === "contributions" && task.part}`;
    case "compare":
      return `${isDiagonal(blueprint, task)} ${isPadded(blueprint, task)}`;
    case "fold":
      return `${task.ordering} ${last(task.block)}`;
    case "tally":
      return `${task.ordering} ${task.column < tileHeight(blueprint.grid)}`;
    case "select": {
      const { ordering, wraps, payloads, masks } = blueprint.sheets[task.sheet];
      return [
        ordering,
        wraps,
        payloads.map(({ kind }) => kind),
        masks.map(({ outlets }) => outlets[task.column].shift),
      ].join(" ");
    }
    case "total": {
      const { payloads, upwardWeights } = blueprint.sheets[task.sheet];
      return `${payloads[task.payload].kind} ${payloads[task.payload].shift} ${upwardWeights.some(Boolean)}`;
    }
    case "finish":
      return blueprint.results[task.result];
  }
}

type Circuits = { readonly [Kind in Task["kind"]]: (context: Context, task: Extract<Task, { kind: Kind }>) => void };

const CIRCUITS: Circuits = {
  gather: (context, { part }) => (context.blueprint.source.kind === "contributions" ? place : gather)(context, part),
  "lay out": (context, { block, part }) => layOut(context, block, part),
  compare,
  fold: (context, { ordering, block }) => fold(context, ordering, block),
  tally: (context, { ordering, column }) => tally(context, ordering, column),
  select: (context, { sheet, column }) => select(context, sheet, column),
  total: (context, { sheet, payload }) => total(context, sheet, payload),
  finish: (context, { result, offsets }) => finish(context, result, offsets),
};

export function traceTask({ chain, blueprint, shapes }: Setting, task: Task): Evaluator {
  const evaluator = new Evaluator(chain);
  CIRCUITS[task.kind](new Context(evaluator, blueprint, shapes), task as never);
  return evaluator;
}
