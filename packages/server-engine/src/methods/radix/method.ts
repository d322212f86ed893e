// Radix selection: finds the value of a rank digit by digit, from the top, in time linear in N. Each slot is one
// value, and a mask marks those that are still in the running. A round counts them by their next digit, decides which
// digit the wanted value has, and narrows the mask to it. The key holder refreshes the masks and the decisions.
//
//   values     31  12  37  35  20  35      Wanted: rank 4.
//   round 0     1   1   1   1   1   1      2 values are below 30, and 6 below 40: the digit is 3.
//   round 1     1   0   1   1   0   1      3 values are below 35, and 5 below 36: the digit is 5.

import { blockCiphertexts, MAX_LENGTH } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import { bitLayout, blocksOf, WIDE_INPUT_SCALE } from "../../inputs/bits.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";
import type { Problem } from "../../query/problem.ts";
import type { Method, Search } from "../method.ts";
import { emitItem, radixField } from "./answers.ts";
import { designRadix } from "./budget.ts";
import { limbsOf, type RadixConfig, type RadixContext, type RadixJob, roundsOf, WEIGHT_DEPTH } from "./config.ts";
import { countMembers, sumMonomials, totalMembers, weighSums } from "./counting.ts";
import { decide } from "./decision.ts";
import type { Factor } from "./monomials.ts";
import { narrowMasks, spreadChoice } from "./narrowing.ts";
import { type Numbers, searchesFor } from "./searches.ts";

type RadixTask =
  | { readonly kind: "members"; readonly chunk: number }
  | { readonly kind: "sizes" }
  /** Narrows the masks to the last round's digit, and sums this round's monomials under them. */
  | { readonly kind: "count"; readonly round: number; readonly chunk: number; readonly searches: readonly number[] }
  | { readonly kind: "weigh"; readonly round: number; readonly batch: number; readonly column?: number }
  | { readonly kind: "decide"; readonly round: number; readonly batch: number }
  | { readonly kind: "spread"; readonly round: number; readonly batch: number; readonly column: number }
  | { readonly kind: "emit"; readonly item: number };

/** Blocks whose products are summed before one key switch. More would save little, and take memory. */
const MAX_CHUNK_BLOCKS = 8;
/** A task holds the membership of all its blocks. At two primes a multiplication, each is four times the size. */
const MAX_CHUNK_MEMBERSHIP = 256;
/** A smaller one has too few primes for a cleaning between two refreshes. */
const SMALLEST_RING = 2 ** 14;
/** For each ring, the most limbs that leave its keys four digits, and then six. */
const TOPS: Readonly<Record<number, readonly number[]>> = { [SMALLEST_RING]: [11, 12], [2 ** 15]: [22] };
/** A round trip from which a larger ring can pay off. */
const DISTANT_MS = 200;
const DIGIT_BITS = [4, 3, 2];

function chunkBlocks({ layout, width }: RadixConfig): number {
  const ciphertexts = blockCiphertexts(layout) - (layout.bits ?? 0);
  return Math.min(MAX_CHUNK_BLOCKS, Math.floor(MAX_CHUNK_MEMBERSHIP / ciphertexts / width ** 2));
}

function chunksOf(config: RadixConfig): number {
  return Math.ceil(blocksOf(config) / chunkBlocks(config));
}

function blocksOfChunk(config: RadixConfig, chunk: number): number[] {
  return times(
    Math.min(chunkBlocks(config), blocksOf(config) - chunk * chunkBlocks(config)),
    (i) => chunk * chunkBlocks(config) + i,
  );
}

function roundStages(config: RadixConfig, round: number): RadixTask[][] {
  const { batches, grid } = config;
  const places = batches.flatMap(({ targets }, batch) => targets.map((_, column) => ({ round, batch, column })));
  const byBatch = batches.map(({ targets }, batch) => targets.map((_, column) => batch * grid.columns + column));
  // Searches in one task share the monomials. With one chunk, that would leave the threads too few tasks.
  const together = round === 0 ? [[0]] : chunksOf(config) > 1 ? byBatch : byBatch.flat().map((search) => [search]);
  return [
    times<RadixTask>(chunksOf(config), (chunk) =>
      together.map((searches) => ({ kind: "count", round, chunk, searches })),
    ),
    round === 0
      ? batches.map((_, batch) => ({ kind: "weigh", round, batch }))
      : places.map((place) => ({ kind: "weigh", ...place })),
    batches.map((_, batch) => ({ kind: "decide", round, batch })),
    round < roundsOf(config) - 1 ? places.map((place) => ({ kind: "spread", ...place })) : [],
  ];
}

function stages(config: RadixConfig): RadixTask[][] {
  const needsSizes = config.items.some(({ withSize }) => withSize);
  return [
    times<RadixTask>(needsSizes ? chunksOf(config) : 0, (chunk) => ({ kind: "members", chunk })),
    needsSizes ? [{ kind: "sizes" }] : [],
    ...Array.from({ length: roundsOf(config) }, (_, round) => roundStages(config, round)).flat(),
    config.items.map((_, item) => ({ kind: "emit", item })),
  ];
}

function signature(config: RadixConfig, task: RadixTask): string {
  switch (task.kind) {
    case "members":
      return String(blocksOfChunk(config, task.chunk).length);
    case "count":
      return `${blocksOfChunk(config, task.chunk).length} ${task.searches.length}`;
    case "decide": {
      const { edgeBlock, targets } = config.batches[task.batch];
      return `${edgeBlock === undefined} ${targets.some(({ share }) => share > 0)}`;
    }
    case "emit": {
      const { kind, withSize, terms } = config.items[task.item];
      return `${kind} ${withSize} ${terms.map(({ column }) => column)}`;
    }
    default:
      return "";
  }
}

function count(context: RadixContext, round: number, blocks: readonly number[], searches: readonly number[]): void {
  const everyone = new Map([[0, Array<Factor>(blocks.length).fill(undefined)]]);
  sumMonomials(context, round, blocks, round === 0 ? everyone : narrowMasks(context, round - 1, blocks, searches));
}

function trace(context: RadixContext, task: RadixTask): void {
  if (task.kind === "members") countMembers(context, blocksOfChunk(context.config, task.chunk));
  else if (task.kind === "sizes") totalMembers(context);
  else if (task.kind === "count") count(context, task.round, blocksOfChunk(context.config, task.chunk), task.searches);
  else if (task.kind === "weigh") weighSums(context, task.round, task.batch, task.column);
  else if (task.kind === "decide") decide(context, task.round, task.batch);
  else if (task.kind === "spread") spreadChoice(context, task.round, task.batch, task.column);
  else emitItem(context, task.item);
}

/** Undefined if a batch's decision does not fit the slots. */
function jobOf(
  { request, outputs }: Problem,
  input: Numbers,
  slots: number,
  digitBits: number,
  width: number,
): RadixJob | undefined {
  const stored = request.storage?.stored;
  const groups = powerOfTwoAbove(input.groups ?? 1);
  const counts = outputs.flat().some(({ kind }) => kind === "count" || kind === "bins");
  // A column of one level has no bits to search through, so it gets one.
  const levels = outputs.flat().every(({ kind }) => kind === "count") ? input.levels : Math.max(2, input.levels);
  const layout = stored?.layout ?? bitLayout(slots, input.length, levels, counts ? groups : 0);
  const { columns, edges, ...searches } = searchesFor(outputs.flat(), input, Math.ceil((layout.bits ?? 0) / digitBits));
  const grid = { rows: slots / columns / groups, columns, lanes: groups };
  if (grid.rows < 2 ** digitBits) return undefined;
  const source = { kind: "bits", edges, scale: stored?.scale } as const;
  return { ...searches, source, grid, layout, count: input.length, instances: 1, digitParts: 1, digitBits, width };
}

function* configs(problem: Problem, { ring, thorough }: Search): Generator<RadixConfig | undefined> {
  const { input, storage } = problem.request;
  // Two primes a multiplication double the input, so they are for counts that one is too coarse for.
  const width = thorough ? 2 : 1;
  const storedWidth = storage?.stored && (storage.stored.scale === WIDE_INPUT_SCALE ? 2 : 1);
  if (input.kind !== "numbers" || (storedWidth ?? width) !== width) return;
  // At one prime, the larger ring has twice the noise and the bytes, and only fewer round trips to show for it.
  const distant = (problem.request.link?.roundTripMs ?? 0) >= DISTANT_MS;
  if (ring > SMALLEST_RING && width === 1 && !distant && !storage?.stored) return;
  for (const digitBits of DIGIT_BITS) {
    const job = jobOf(problem, input, ring / 2, digitBits, width);
    yield job && underLowestTop(job, ring);
  }
}

/** The lowest top that the circuit fits under makes the smallest keys. */
function underLowestTop(job: RadixJob, ring: number): RadixConfig | undefined {
  for (const top of TOPS[ring] ?? []) {
    const config = designRadix(job, ring, top);
    const limbs = config && limbsOf(config);
    if (limbs && Math.max(limbs.choice + WEIGHT_DEPTH, limbs.input) <= top) return config;
  }
  return undefined;
}

export const RADIX: Method<RadixConfig, RadixTask> = {
  name: "radix",
  can: {
    inputs: ["numbers", "stored"],
    outputs: { value: ({ run }) => run.count <= 2, quantile: true, count: true, bins: true },
    layout: 2,
    maxLength: MAX_LENGTH,
    groups: true,
    refreshes: ({ outputs }) => outputs.flat().some(({ kind }) => kind !== "count"),
    // A refresh shows the key holder a c1, which is harmless only if the inputs are the key holder's own.
    when: ({ request: { input, encryption } }) => "batch" in input && input.batch === 1 && encryption === "secret",
    summary:
      "min, max, kth, median, quantile, count and histogram, of one vector under the secret key, if refreshes are allowed",
  },
  configs,
  stages,
  signature,
  trace,
  inputScale: (_, { width }) => (width === 1 ? PRIME_SCALE : WIDE_INPUT_SCALE),
  inputLimbs: (config) => limbsOf(config).input,
  // The masks of two rounds, and the inputs of the tasks under way.
  heldValues: (config) =>
    2 * blocksOf(config) * config.batches.length * config.grid.columns + 4 * chunkBlocks(config) * config.digitBits,
  field: radixField,
};
