// Sorting network: puts N values in order with about log²N/2 stages of comparators, each of which works on all of them
// at once. The values are bits, so a comparison is a small tree of products. The key holder refreshes as it goes.
//
//   side 0    5  7        2  1        2  5        1  5
//   side 1    2  1   →    5  7   →    1  7   →    2  7      Read down and then across: 1, 2, 5, 7.
//                  compare     regroup     compare, twice
//
// Positions ride along as low bits, which makes the order stable. Ranks go back through the same swaps.

import { bitsFor, MAX_SORTED_LENGTH } from "@blindrank/shared-protocol";
import type { Context } from "../../circuit/context.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import { bitColumn } from "../../inputs/bits.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";
import { FEW_LEVELS, isOwnVector, levelsOf, rankedOutputs } from "../../query/problem.ts";
import { heldBy } from "../../sorting/design.ts";
import { Scope } from "../../sorting/scope.ts";
import { RING } from "../../sorting/sorter.ts";
import { stagesFor } from "../../sorting/stages.ts";
import { type SorterTask, sorterSignature, sorterStages, traceSorter } from "../../sorting/tasks.ts";
import type { Method } from "../method.ts";
import { emitOutlet, networkField } from "./answers.ts";
import { designNetwork, type NetworkConfig } from "./config.ts";

type NetworkTask = SorterTask | { readonly kind: "emit"; readonly network: number; readonly result: number };

/** Up to so many values, a one-shot job is as quick. */
const FEW = 128;
/** In transforms, a stage's least for itself and for each bit of a pair of elements. */
const [STAGE_COST, BIT_COST] = [300, 0.01];

function trace(context: Context<NetworkConfig>, task: NetworkTask): void {
  const scope = new Scope(context, context.config, task.network);
  if (task.kind === "emit") emitOutlet(context, scope, task.result);
  else traceSorter(scope, task, (block, bit) => bitColumn(context, block, bit));
}

export const NETWORK: Method<NetworkConfig, NetworkTask> = {
  name: "network",
  can: {
    inputs: ["numbers", "stored"],
    outputs: { ranks: true, value: true, index: true, mask: true },
    layout: 2,
    maxLength: MAX_SORTED_LENGTH,
    refreshes: () => true,
    // A refresh shows the key holder a c1, which is harmless only if the inputs are the key holder's own.
    when: isOwnVector,
    summary: "all but count, histogram and mode, of one vector under the secret key, if refreshes are allowed",
  },
  promising(problem) {
    const outputs = rankedOutputs(problem);
    const canBeCounted =
      levelsOf(problem) <= FEW_LEVELS && outputs.every(({ kind }) => kind === "ranks" || kind === "value");
    return problem.count > FEW && !canBeCounted;
  },
  leastCost(problem) {
    const size = powerOfTwoAbove(Math.max(2, problem.count));
    return stagesFor(size, false).length * (STAGE_COST + (BIT_COST * bitsFor(levelsOf(problem)) * size) / 2);
  },
  configs: (problem, { ring, thorough }) =>
    ring === RING && !thorough ? [designNetwork(problem, levelsOf(problem))] : [],
  stages: (config) => [
    ...sorterStages(config),
    config.outlets.map(({ network }, result) => ({ kind: "emit", network, result })),
  ],
  signature: (config, task) => (task.kind === "emit" ? `emit ${task.result}` : sorterSignature(config, task)),
  trace,
  inputScale: () => PRIME_SCALE,
  inputLimbs: ({ inputLimbs }) => inputLimbs,
  heldValues: heldBy,
  field: networkField,
};
