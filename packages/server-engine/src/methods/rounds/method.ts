// Rounds: finds the first of many values in a tournament, N^1.5 comparisons in place of N². The values are split
// into heats of about √N. Each heat has a lane, and is compared in pairs. The final is between their winners.
//
//   heats    7 2 9 4 │ 8 1 3 3 │ 6 5 0 2
//   final        9   │ 8       │ 6          → 9, from heat 0, member 2

import { bitsFor, MAX_GRID_LEVELS, MAX_ONE_SHOT_LENGTH, type RankedOutput } from "@blindrank/shared-protocol";
import { seriesInputScale } from "../../approximation/paterson-stockmeyer.ts";
import { times } from "../../circuit/context.ts";
import { digitAt, type Field } from "../../circuit/fields.ts";
import { digitSpan } from "../../circuit/packing.ts";
import { slotAt } from "../../matrix/grid.ts";
import { isFirst, orderingsOf } from "../../query/outputs.ts";
import { type Problem, rankedOutputs } from "../../query/problem.ts";
import type { Method } from "../method.ts";
import { designRounds } from "./budget.ts";
import { final, heats } from "./circuits.ts";
import { answerRows, type RoundsConfig, tileCount } from "./config.ts";
import { heatPackings } from "./packings.ts";

/** Fewer values fit one tile of pairs, at half the depth. */
const LEAST_PROMISING_COUNT = 257;
/** Its plans are some 60 primes deep at ring 2¹⁷, and cost three times this or more. */
const LEAST_COST_PER_BIT = 10_000;

type RoundsTask = { readonly kind: "heats"; readonly tile: number } | { readonly kind: "final" };

function field(config: RoundsConfig, { kind }: RankedOutput): Field {
  const { grid, layout, digitParts } = config;
  const { member, heat } = answerRows(config);
  const [rows, base] =
    kind === "value" ? [times(digitParts, (part) => part), layout.base] : [[member, heat], grid.rows];
  const digits = rows.map((row) =>
    digitAt(config, { result: 0, shift: 0 }, slotAt(grid, row, grid.columns - 1, 0), Math.floor(base / 2)),
  );
  return { digits: rows.length, base, items: [() => digits] };
}

function isOneContest(problem: Problem): boolean {
  const { input, encryption } = problem.request;
  if (input.kind !== "numbers" || input.batch > 1 || orderingsOf(rankedOutputs(problem)).length > 1) return false;
  // With the noise of a public key, two rounds on 64 bits outgrow the largest ring.
  return encryption === "secret" || input.levels <= MAX_GRID_LEVELS;
}

export const ROUNDS: Method<RoundsConfig, RoundsTask> = {
  name: "rounds",
  can: {
    inputs: ["numbers"],
    outputs: { value: isFirst, index: isFirst },
    when: isOneContest,
    layout: 1,
    maxLength: MAX_ONE_SHOT_LENGTH,
    summary:
      "the smallest or the largest value and its position, of one vector of numbers that is not stored, and under a public key of 56 bits at most",
  },
  promising: ({ count }) => count >= LEAST_PROMISING_COUNT,
  leastCost: ({ request: { input } }) => ("levels" in input ? bitsFor(input.levels) * LEAST_COST_PER_BIT : 0),
  *configs(problem, { ring, thorough }) {
    for (const packing of thorough ? [] : heatPackings(problem, ring / 2)) {
      yield designRounds(packing, problem.request, rankedOutputs(problem), ring);
    }
  },
  stages: (config) => [times<RoundsTask>(tileCount(config), (tile) => ({ kind: "heats", tile })), [{ kind: "final" }]],
  signature: () => "",
  trace: (context, task) => (task.kind === "heats" ? heats(context, task.tile) : final(context)),
  inputScale: (evaluator, config, limbs) => seriesInputScale(evaluator, limbs - 1) / digitSpan(config),
  heldValues: ({ digitParts }) => digitParts + 1,
  field,
};
