import { tileHeight } from "../matrix/tiles.ts";
import type { Context } from "../statistics/context.ts";
import { inputCount } from "../statistics/frame.ts";
import { type Method, times } from "../statistics/method.ts";
import { pickedField } from "./answers.ts";
import { contenderBlocks, opponentBlocks, type PairBlueprint } from "./blueprint.ts";
import { compare, isDiagonal, isPadded } from "./comparison.ts";
import { fold, tally } from "./ranking.ts";
import { select, total } from "./selection.ts";
import { gather, inputScale, layOut, place } from "./sources.ts";

export type PairTask =
  | { readonly kind: "gather"; readonly part: number }
  | { readonly kind: "lay out"; readonly block: number; readonly part: number }
  | { readonly kind: "compare"; readonly block: number; readonly column: number }
  | { readonly kind: "fold"; readonly ordering: number; readonly block: number }
  | { readonly kind: "tally"; readonly ordering: number; readonly column: number }
  | { readonly kind: "select"; readonly sheet: number; readonly column: number }
  | { readonly kind: "total"; readonly sheet: number; readonly payload: number };

function stages(blueprint: PairBlueprint): PairTask[][] {
  const { orderings, sheets } = blueprint;
  const blocks = opponentBlocks(blueprint);
  const columns = contenderBlocks(blueprint);
  const upTo = (block: number): number => Math.min(columns, (block + 1) * tileHeight(blueprint.grid));
  return [
    times(["numbers", "stored"].includes(blueprint.source.kind) ? 0 : inputCount(blueprint), (part) => ({
      kind: "gather",
      part,
    })),
    times<PairTask>(blocks, (block) => times(blueprint.digitParts, (part) => ({ kind: "lay out", block, part }))),
    times<PairTask>(blocks, (block) => times(upTo(block), (column) => ({ kind: "compare", block, column }))),
    times<PairTask>(orderings.length, (ordering) =>
      times(blocks - 1, (i) => ({ kind: "fold", ordering, block: i + 1 })),
    ),
    times<PairTask>(orderings.length, (ordering) => times(columns, (column) => ({ kind: "tally", ordering, column }))),
    times<PairTask>(sheets.length, (sheet) => times(columns, (column) => ({ kind: "select", sheet, column }))),
    times<PairTask>(sheets.length, (sheet) =>
      sheets[sheet].payloads.map((_, payload) => ({ kind: "total", sheet, payload })),
    ),
  ];
}

function signature(blueprint: PairBlueprint, task: PairTask): string {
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
  }
}

type Circuits = {
  readonly [Kind in PairTask["kind"]]: (
    context: Context<PairBlueprint>,
    task: Extract<PairTask, { kind: Kind }>,
  ) => void;
};

const CIRCUITS: Circuits = {
  gather: (context, { part }) => (context.blueprint.source.kind === "contributions" ? place : gather)(context, part),
  "lay out": (context, { block, part }) => layOut(context, block, part),
  compare,
  fold: (context, { ordering, block }) => fold(context, ordering, block),
  tally: (context, { ordering, column }) => tally(context, ordering, column),
  select: (context, { sheet, column }) => select(context, sheet, column),
  total: (context, { sheet, payload }) => total(context, sheet, payload),
};

export const PAIRS: Method<PairBlueprint, PairTask> = {
  stages,
  signature,
  trace: (context, task) => CIRCUITS[task.kind](context, task as never),
  inputScale,
  // Most is held while tiles are compared: both sides of each block, and its sums of signs.
  heldValues: (blueprint) => (blueprint.digitParts * 2 + blueprint.orderings.length) * contenderBlocks(blueprint),
  field: pickedField,
};
