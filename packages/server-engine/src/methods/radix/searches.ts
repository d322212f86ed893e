// From a request's outputs to the searches that find them, and from those to the items of the answer.

import { type CheckedRequest, EDGES_PER_BLOCK, groupQuantile, type Output } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";
import type { Batch, Item, RadixJob, Target, Term } from "./config.ts";

type Fraction = readonly [numerator: bigint, denominator: bigint];

/**
 * The fractions next to q, below and above, whose denominators are at most `limit`. For every m up to the limit, the
 * first has the same ⌊q·m⌋ and the second the same ⌈q·m⌉, and their smaller terms need less precision.
 */
export function neighbours([numerator, denominator]: Fraction, limit: bigint): [Fraction, Fraction] {
  if (denominator <= limit)
    return [
      [numerator, denominator],
      [numerator, denominator],
    ];
  // The last convergent that fits lies on one side of q, and the last semiconvergent on the other.
  let [before, last]: Fraction[] = [
    [0n, 1n],
    [1n, 0n],
  ];
  for (let [a, b] = [numerator, denominator]; before[1] + (a / b) * last[1] <= limit; [a, b] = [b, a % b]) {
    [before, last] = [last, [before[0] + (a / b) * last[0], before[1] + (a / b) * last[1]]];
  }
  const steps = (limit - before[1]) / last[1];
  const other: Fraction = [before[0] + steps * last[0], before[1] + steps * last[1]];
  return last[0] * denominator < numerator * last[1] ? [last, other] : [other, last];
}

/** The value at ⌊q·(size − 1) + j/denominator⌋, counted from 0. */
function fractionTarget([numerator, denominator]: Fraction, j: bigint): Target {
  return { factor: Number(denominator), share: Number(numerator), offset: Number(j - numerator) };
}

/** A search: for a target, or along the edge with this number. */
type Wanted = Target | number;

interface Draft extends Pick<Item, "kind" | "withSize"> {
  readonly terms: readonly (readonly [Wanted, weight: number])[];
}

function value(...terms: (readonly [Target, number])[]): Draft {
  return { kind: "value", terms, withSize: false };
}

function rankDrafts(
  { ordering, run, reversed }: Extract<Output, { kind: "value" }>,
  length: number,
  grouped: boolean,
): Draft[] {
  const target = (rank: number): Target => {
    if (!ordering.descending) return { factor: 1, share: 0, offset: rank - 1 };
    return grouped ? { factor: 1, share: 1, offset: -rank } : { factor: 1, share: 0, offset: length - rank };
  };
  if (run.blend) return [value(...run.blend.map((weight, i) => [target(run.first + i), weight] as const))];
  const drafts = times(run.count, (i) => value([target(run.first + i), 1]));
  return reversed ? drafts.reverse() : drafts;
}

/**
 * The weights of a group's blend depend on its size, so they are not known. By Hermite's identity, they need not be:
 * d times the quantile at the position p is the sum of the values at ⌊p + j/d⌋, for each j below its denominator d.
 */
function quantileDrafts(q: number, length: number, levels: number): Draft[] {
  const { numerator, denominator, blends } = groupQuantile(q, levels);
  if (blends) {
    const targets = times(Number(denominator), (j) => fractionTarget([numerator, denominator], BigInt(j)));
    return [value(...targets.map((target) => [target, 1] as const))];
  }
  const [below, above] = neighbours([numerator, denominator], BigInt(Math.max(1, length - 1)));
  return [value([fractionTarget(below, 0n), 1]), value([fractionTarget(above, above[1] - 1n), 1])];
}

/** A bin is the count below its upper edge, less that below its lower one. */
function binDrafts(edges: number, firstEdge: number): Draft[] {
  return times<Draft>(edges + 1, (bin) => ({
    kind: "count",
    terms: [
      ...(bin < edges ? [[firstEdge + bin, 1] as const] : []),
      ...(bin > 0 ? [[firstEdge + bin - 1, -1] as const] : []),
    ],
    withSize: bin === edges,
  }));
}

function draftsOf(output: Output, { length, levels, groups }: Numbers): Draft[] {
  if (output.kind === "value") return rankDrafts(output, length, groups !== undefined);
  if (output.kind === "quantile") return quantileDrafts(output.q, length, levels);
  if (output.kind === "bins") return binDrafts(output.edges, output.firstEdge ?? 0);
  return [{ kind: "count", terms: [], withSize: true }];
}

export type Numbers = Extract<CheckedRequest["input"], { kind: "numbers" }>;

/** More searches in one ciphertext would save few steps, and each sum would take more rotations to get there. */
const MAX_BATCH_SEARCHES = EDGES_PER_BLOCK;
/** Its distance starts at 0, and so ends as the count below the edge. */
const EDGE_TARGET: Target = { factor: 1, share: 0, offset: -0.5 };

export interface Searches extends Pick<RadixJob, "batches" | "items" | "fields"> {
  readonly columns: number;
  readonly edges: number;
}

function distinct<Value>(values: readonly Value[]): { list: Value[]; placeOf: (value: Value) => number } {
  const byName = new Map(values.map((one) => [JSON.stringify(one), one]));
  const places = new Map([...byName.keys()].map((name, place) => [name, place]));
  return { list: [...byName.values()], placeOf: (one) => places.get(JSON.stringify(one)) as number };
}

/** Outputs that need the same search or the same item share it. A value takes `digits` rows. */
export function searchesFor(outputs: readonly Output[], input: Numbers, digits: number): Searches {
  const wanted = outputs.map((output) => draftsOf(output, input));
  const drafts = distinct(wanted.flat());
  const searches = drafts.list.flatMap(({ terms }) => terms.map(([search]) => search));
  const targets = distinct(searches.filter((search) => typeof search !== "number"));
  const edges = new Set(searches.filter((search) => typeof search === "number")).size;
  const columns =
    edges > 0 ? EDGES_PER_BLOCK : Math.min(MAX_BATCH_SEARCHES, powerOfTwoAbove(Math.max(1, targets.list.length)));
  const inBatches = (list: readonly Target[]): Target[][] =>
    times(Math.ceil(list.length / columns), (batch) => [list.slice(batch * columns, (batch + 1) * columns)]);
  const rankBatches = inBatches(targets.list).map((own): Batch => ({ targets: own }));
  const edgeBatches = inBatches(Array(edges).fill(EDGE_TARGET)).map(
    (own, edgeBlock): Batch => ({ targets: own, edgeBlock }),
  );

  let rows = 0;
  const items = drafts.list.map(({ kind, withSize, terms }): Item => {
    const firstRow = rows;
    rows += kind === "value" ? digits : 1;
    const placed = terms.map(([search, weight]): Term => {
      const place = typeof search === "number" ? rankBatches.length * columns + search : targets.placeOf(search);
      return { batch: Math.floor(place / columns), column: place % columns, weight };
    });
    return { kind, withSize, firstRow, terms: placed };
  });
  const fields = Object.fromEntries(
    outputs.map((output, i) => [JSON.stringify(output), wanted[i].map(drafts.placeOf)]),
  );
  return { columns, edges, batches: [...rankBatches, ...edgeBatches], items, fields };
}
