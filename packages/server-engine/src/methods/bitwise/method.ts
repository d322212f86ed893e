// Bitwise: ranks by comparing all pairs, as the paper does, but on bits. Those need no sign polynomial, so 16 of them
// compare in five levels, and the whole job fits a small ring with small keys and no refresh.
//
//   values      5  1  6  4
//   shift 1     1  6  4  5      signs  + − + −      Each sign counts for the upper value, and against the lower.
//   shift 2     6  4            signs  − −

import { bitsFor, type Ordering } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import {
  encodingNoise,
  freshNoise,
  GAUSSIAN_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../../evaluator/noise.ts";
import { CIRCUIT_BUDGET, wideOutputFor } from "../../gadgets/emit.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";
import { rankFactor, sameOrdering } from "../../query/ordering.ts";
import { orderingsOf } from "../../query/outputs.ts";
import { FEW_LEVELS, levelsOf, mayComeAsBits, type Problem, rankedOutputs } from "../../query/problem.ts";
import type { Method } from "../method.ts";
import { type BitwiseConfig, type BitwiseContext, maskScales, SIDES, type Side, tilingFor } from "./config.ts";
import { COPY_DEPTH, makeCopies } from "./copies.ts";
import { compareTile, emitTallies } from "./tiles.ts";

type BitwiseTask =
  | { readonly kind: "copy"; readonly side: Side; readonly digit: number }
  | { readonly kind: "tiles"; readonly far: number; readonly nears: readonly number[] }
  | { readonly kind: "emit"; readonly side: Side; readonly result: number };

/** The copies of a longer list would not fit the memory. */
const MAX_LENGTH = 4096;
const TILES_PER_TASK = 4;
/** A large one leaves more to the masks. */
const LARGEST_OUTPUT_SCALE = 2 ** 50;
/** No longer run saves as much as its limbs cost. */
const MAX_RUN = 8;
const LARGEST_RING = 2 ** 15;

/** Of a doubled rank, when all values are equal, so that the noise of every bit gets through. */
function rankError(config: BitwiseConfig, ring: number): number {
  const { cycle, lanes, fars, nears, digits } = config;
  // A copy's noise comes again in each of its tiles, and an input's own in all.
  const ofCopies = sumMargin(cycle) * rescaleNoise(ring) * Math.sqrt(digits * (8 * Math.max(fars, nears) + 4));
  const ofInputs = GAUSSIAN_MARGIN * cycle * Math.sqrt(2 * digits) * freshNoise(ring);
  // Masks that are rotations of each other round alike, which the simulator does not show. So a value can get the same
  // error from every tile, and likewise from the result's mask for every lane, times a tally of one sign from each tile.
  const [rounding, tiles] = [GAUSSIAN_MARGIN * encodingNoise(ring), fars * nears];
  const ofTileMasks =
    (rounding * Math.sqrt(lanes * tiles ** 2 + 4 * cycle * Math.max(fars, nears))) / maskScales(config).tile;
  const ofResultMasks = (rounding * tiles * Math.sqrt((lanes + 1) ** 2 + 2 * lanes)) / maskScales(config).result;
  return (ofCopies + ofInputs) / PRIME_SCALE + ofTileMasks + ofResultMasks;
}

function digitsOf(problem: Problem): number {
  return Math.max(1, Math.ceil(bitsFor(levelsOf(problem)) / 2));
}

/** From short to long, those that fill their tree. Runs of one digit are as deep as those of two. */
function runsFor(digits: number): number[] {
  const runs = [Math.min(2, digits)];
  for (let count = powerOfTwoAbove(digits) / 4; count >= 1; count /= 2) runs.push(Math.ceil(digits / count));
  return runs.filter((run) => run <= MAX_RUN);
}

function design(problem: Problem, ring: number, run: number): BitwiseConfig | undefined {
  const { count } = problem;
  const slots = ring / 2;
  const tiling = tilingFor(count, slots);
  if (!tiling) return undefined;
  const digits = digitsOf(problem);
  const orderings = orderingsOf(rankedOutputs(problem));
  const grid = { rows: slots, columns: 1, lanes: 1 };
  const single = { instances: 1, digitLanes: 1, period: 1, groups: 1 };
  const config: BitwiseConfig = {
    method: "bitwise",
    source: { kind: "numbers" },
    grid,
    layout: {
      version: 5,
      ...grid,
      ...single,
      parts: 4 * digits,
      base: 2,
      cycle: tiling.cycle,
      step: tiling.fars * tiling.nears,
    },
    count,
    instances: 1,
    digitParts: 1,
    ...tiling,
    digits,
    run,
    maskPrimes: 1,
    orderings,
    results: orderings.map(() => "ranks"),
    output: wideOutputFor((2 * count ** 2) / slots, LARGEST_OUTPUT_SCALE),
  };
  return [config, { ...config, maskPrimes: 2 } as const].find((each) => rankError(each, ring) <= CIRCUIT_BUDGET);
}

function stages({ digits, fars, nears, orderings }: BitwiseConfig): BitwiseTask[][] {
  const runs = Math.ceil(nears / TILES_PER_TASK);
  return [
    SIDES.flatMap((side) => times<BitwiseTask>(digits, (digit) => ({ kind: "copy", side, digit }))),
    times<BitwiseTask>(fars, (far) =>
      times<BitwiseTask>(runs, (run) => ({
        kind: "tiles",
        far,
        nears: times(nears, (near) => (near % runs === run ? near : [])),
      })),
    ),
    SIDES.flatMap((side) => orderings.map((_, result): BitwiseTask => ({ kind: "emit", side, result }))),
  ];
}

function trace(context: BitwiseContext, task: BitwiseTask): void {
  if (task.kind === "copy") makeCopies(context, task.side, task.digit);
  else if (task.kind === "emit") emitTallies(context, task.side, task.result);
  else for (const near of task.nears) compareTile(context, task.far, near);
}

export const BITWISE: Method<BitwiseConfig, BitwiseTask> = {
  name: "bitwise",
  can: {
    inputs: ["numbers"],
    outputs: { ranks: true },
    layout: 5,
    maxLength: MAX_LENGTH,
    when: mayComeAsBits,
    summary: `rank, of one vector of up to ${MAX_LENGTH.toLocaleString("en-US")} values under the secret key`,
  },
  promising: (problem) => levelsOf(problem) > FEW_LEVELS,
  configs: (problem, { ring, thorough }) =>
    ring <= LARGEST_RING && !thorough ? runsFor(digitsOf(problem)).map((run) => design(problem, ring, run)) : [],
  stages,
  signature: (_, task) =>
    task.kind === "tiles" ? String(task.nears.length) : task.kind === "copy" ? `${task.side} ${task.digit}` : task.side,
  trace,
  inputScale: () => PRIME_SCALE,
  inputLimbs: ({ digits, run, maskPrimes, output }) =>
    output.limbs + COPY_DEPTH + maskPrimes + run + Math.ceil(Math.log2(Math.ceil(digits / run))),
  // The copies have about four fifths of the input's limbs.
  heldValues: ({ fars, nears, digits, orderings }) => Math.ceil(0.8 * (fars + nears) * (3 * digits + orderings.length)),
  field({ count, orderings }, output) {
    const { ordering } = output as { ordering: Ordering };
    const result = orderings.findIndex((known) => sameOrdering(known, ordering));
    // A rank is 1, and a half for each other value, give or take a half for each sign.
    const offset = (rankFactor(ordering) * (count + 1)) / 2;
    return { digits: 1, base: 1, items: times(count, (slot) => () => [{ result, slot, offset }]) };
  },
};
