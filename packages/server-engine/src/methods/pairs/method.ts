// Pairs, the paper's method: compare every value with every other, one pair in each slot.
//
//            contenders               A column's signs add up to its contender's tally, which gives its rank.
//            50  10  20               Each row then tests the ranks against a threshold, which gives a mask,
//   opp. 50   0   −   −               and the mask picks the value or the position of that rank.
//        10   +   0   +
//        20   +   −   0

import { MAX_ONE_SHOT_LENGTH } from "@blindrank/shared-protocol";
import { seriesInputScale } from "../../approximation/paterson-stockmeyer.ts";
import { type Context, times } from "../../circuit/context.ts";
import { digitSpan, MAX_BASE } from "../../circuit/packing.ts";
import { COST_RING } from "../../evaluator/cost.ts";
import { digitsOf, sourceOf } from "../../inputs/registry.ts";
import { storedPacking } from "../../inputs/stored.ts";
import { tileHeight } from "../../matrix/tiles.ts";
import { FEW_LEVELS, levelsOf, mayComeAsBits, type Problem, rankedOutputs } from "../../query/problem.ts";
import type { Method, Search } from "../method.ts";
import { designPairs } from "./budget.ts";
import { compare, isDiagonal, isPadded } from "./comparison.ts";
import { contenderBlocks, opponentBlocks, type PairsConfig } from "./config.ts";
import { compareBits, crossedPacking } from "./crossed.ts";
import { pickedField } from "./fields.ts";
import { layOutOutputs } from "./output-layout.ts";
import { gridFor, packingsOf } from "./packings.ts";
import { fold, tally } from "./ranking.ts";
import { select, total } from "./selection.ts";
import { layOut } from "./sides.ts";

type PairTask =
  | { readonly kind: "lay out"; readonly block: number; readonly part: number }
  | { readonly kind: "compare"; readonly block: number; readonly column: number }
  | { readonly kind: "fold"; readonly ordering: number; readonly block: number }
  | { readonly kind: "tally"; readonly ordering: number; readonly column: number }
  | { readonly kind: "select"; readonly selection: number; readonly column: number }
  | { readonly kind: "total"; readonly selection: number; readonly payload: number };

function stages(config: PairsConfig): PairTask[][] {
  const { orderings, selections } = config;
  const blocks = opponentBlocks(config);
  const columns = contenderBlocks(config);
  const upTo = (block: number): number => Math.min(columns, (block + 1) * tileHeight(config.grid));
  return [
    times<PairTask>(blocks, (block) => times(config.digitParts, (part) => ({ kind: "lay out", block, part }))),
    times<PairTask>(blocks, (block) => times(upTo(block), (column) => ({ kind: "compare", block, column }))),
    times<PairTask>(orderings.length, (ordering) =>
      times(blocks - 1, (i) => ({ kind: "fold", ordering, block: i + 1 })),
    ),
    times<PairTask>(orderings.length, (ordering) => times(columns, (column) => ({ kind: "tally", ordering, column }))),
    times<PairTask>(selections.length, (selection) =>
      times(columns, (column) => ({ kind: "select", selection, column })),
    ),
    times<PairTask>(selections.length, (selection) =>
      selections[selection].payloads.map((_, payload) => ({ kind: "total", selection, payload })),
    ),
  ];
}

function signature(config: PairsConfig, task: PairTask): string {
  const last = (block: number): boolean => block === opponentBlocks(config) - 1;
  switch (task.kind) {
    case "lay out":
      return `${last(task.block)} ${digitsOf(config.source).spread && task.part}`;
    case "compare":
      return `${isDiagonal(config, task)} ${isPadded(config, task)}`;
    case "fold":
      return `${task.ordering} ${last(task.block)}`;
    case "tally":
      return `${task.ordering} ${task.column < tileHeight(config.grid)}`;
    case "select": {
      const { ordering, wraps, payloads, masks } = config.selections[task.selection];
      return [
        ordering,
        wraps,
        payloads.map(({ kind }) => kind),
        masks.map(({ destinations }) => destinations[task.column].shift),
      ].join(" ");
    }
    case "total": {
      const { payloads, upwardWeights } = config.selections[task.selection];
      return `${payloads[task.payload].kind} ${payloads[task.payload].shift} ${upwardWeights.some(Boolean)}`;
    }
  }
}

type Circuits = {
  readonly [Kind in PairTask["kind"]]: (context: Context<PairsConfig>, task: Extract<PairTask, { kind: Kind }>) => void;
};

const CIRCUITS: Circuits = {
  "lay out": (context, { block, part }) => layOut(context, block, part),
  compare,
  fold: (context, { ordering, block }) => fold(context, ordering, block),
  tally: (context, { ordering, column }) => tally(context, ordering, column),
  select: (context, { selection, column }) => select(context, selection, column),
  total: (context, { selection, payload }) => total(context, selection, payload),
};

/** Small digits keep the error of a position within a collection's tighter budget. */
const QUIET_INDEX_BASE = 8;

/** Of one digit's sign in all the slots of the cost ring, on a chain that is deep enough for a selection to follow. */
const LEAST_SIGN_COST = 5000;

function* configs(problem: Problem, { ring, thorough }: Search): Generator<PairsConfig | undefined> {
  const { request } = problem;
  const { storage } = request;
  const outputs = rankedOutputs(problem);
  // Only stored digits, with their margins, can be too noisy to share lanes in any ring.
  if (thorough && (!storage || storage.stored)) return;
  for (const packing of storage?.stored
    ? [storedPacking(problem, storage.stored)]
    : packingsOf(problem, ring / 2, !thorough)) {
    const layout = layOutOutputs(packing, outputs, storage?.contributed ? QUIET_INDEX_BASE : undefined);
    yield designPairs({ ...packing, ...layout }, sourceOf(problem), request, outputs, ring);
  }
}

export const PAIRS: Method<PairsConfig, PairTask> = {
  name: "pairs",
  can: {
    inputs: ["numbers", "stored", "contributions", "categories", "samples"],
    outputs: { ranks: true, mask: true, index: true, value: true },
    layout: 1,
    maxLength: MAX_ONE_SHOT_LENGTH,
    summary: "every query but count and histogram, without groups",
  },
  // With no more levels than values, a method that depends on the levels makes no more comparisons, each far cheaper.
  promising: ({ request: { input }, count }, _, rivalled) => !(rivalled && "levels" in input && input.levels <= count),
  leastCost: ({ request: { input }, count }) =>
    "levels" in input
      ? (count ** 2 / COST_RING) * Math.ceil(Math.log(input.levels) / Math.log(MAX_BASE)) * LEAST_SIGN_COST
      : 0,
  configs,
  stages,
  signature,
  trace: (context, task) => CIRCUITS[task.kind](context, task as never),
  // At this scale, a lone block of digits is a side of its tile just as it comes.
  inputScale: (evaluator, config, limbs) => seriesInputScale(evaluator, limbs - 1) / digitSpan(config),
  // Most is held while tiles are compared: both sides of each block, and its sums of signs.
  heldValues: (config) => (config.digitParts * 2 + config.orderings.length) * contenderBlocks(config),
  field: pickedField,
};

/** One tile of ring 2¹⁵. */
const MAX_CROSSED_LENGTH = 128;

/** The same, from crossed bits. Only the way to the sign of a pair differs. */
export const CROSSED: Method<PairsConfig, PairTask> = {
  name: "crossed",
  can: {
    inputs: ["numbers"],
    outputs: PAIRS.can.outputs,
    layout: 4,
    maxLength: MAX_CROSSED_LENGTH,
    when: mayComeAsBits,
    summary: `all but count, histogram and mode, of one vector of up to ${MAX_CROSSED_LENGTH} values under the secret key that is not stored`,
  },
  promising: (problem, _, rivalled) => !rivalled || levelsOf(problem) > FEW_LEVELS,
  *configs(problem, { ring, thorough }) {
    const { request, count } = problem;
    const packing = crossedPacking(gridFor(ring / 2, count), count, levelsOf(problem));
    if (!packing || thorough) return;
    const outputs = rankedOutputs(problem);
    const config = designPairs(
      { ...packing, ...layOutOutputs(packing, outputs) },
      sourceOf(problem),
      request,
      outputs,
      ring,
    );
    yield config && { ...config, method: "crossed" };
  },
  stages,
  signature: (config, task) => (task.kind === "lay out" ? String(task.part === 0) : signature(config, task)),
  trace: (context, task) => (task.kind === "lay out" ? compareBits(context, task.part) : PAIRS.trace(context, task)),
  inputScale: (evaluator, _, limbs) => evaluator.divisor(limbs),
  heldValues: PAIRS.heldValues,
  field: pickedField,
};
