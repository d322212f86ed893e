// Packs the wanted ranks into the rows of selections, and the selections' answers into as few ciphertexts as hold them.

import type { RankedOutput, Run } from "@blindrank/shared-protocol";
import type { Destination } from "../../circuit/fields.ts";
import type { Packing } from "../../circuit/packing.ts";
import type { ResultKind } from "../../gadgets/emit.ts";
import { indexNumeral, MAX_INDEX_BASE } from "../../gadgets/pick.ts";
import { sameOrdering } from "../../query/ordering.ts";
import { orderingsOf } from "../../query/outputs.ts";
import {
  contenderBlocks,
  nameOfOutput,
  type OutputLayout,
  type Payload,
  type Place,
  type Selection,
} from "./config.ts";

interface SelectionDraft {
  readonly ordering: number;
  readonly thresholds: number[];
  readonly ownWeights: number[];
  readonly upwardWeights: number[];
  readonly indexed: number[];
  readonly maskRows: Set<number>;
  wraps: boolean;
}

class SelectionPacker {
  readonly selections: SelectionDraft[] = [];
  readonly #packing: Packing;
  /** The place of each rank that has a row of its own. */
  readonly #known = new Map<string, Place>();

  constructor(packing: Packing) {
    this.#packing = packing;
  }

  place(ordering: number, { first, count, blend }: Run): Place[] {
    if (blend) return [this.#append(ordering, first, 2)];
    return Array.from({ length: count }, (_, i) => {
      const key = `${ordering} ${first + i}`;
      const place = this.#known.get(key) ?? this.#append(ordering, first + i, 1);
      this.#known.set(key, place);
      return place;
    });
  }

  /** Rows for `count` ranks in one selection. They begin on the selection's last threshold if it is the right one. */
  #append(ordering: number, first: number, count: number): Place {
    const { rows } = this.#packing.grid;
    let index = this.selections.findLastIndex((selection) => selection.ordering === ordering);
    const open: SelectionDraft | undefined = this.selections[index];
    const continues = open?.thresholds.at(-1) === first - 0.5;
    if (
      open &&
      continues &&
      count === 1 &&
      first === this.#packing.count &&
      open.thresholds.length === rows &&
      open.thresholds[0] === 0.5 &&
      !open.wraps
    ) {
      open.wraps = true;
      return { selection: index, row: rows - 1 };
    }
    if (!open || open.wraps || open.thresholds.length + count + (continues ? 0 : 1) > rows) {
      const weights = { ownWeights: [], upwardWeights: [], indexed: [] };
      index = this.selections.push({ ordering, thresholds: [], ...weights, maskRows: new Set(), wraps: false }) - 1;
    }
    const { thresholds } = this.selections[index];
    if (thresholds.at(-1) !== first - 0.5) thresholds.push(first - 0.5);
    const row = thresholds.length - 1;
    for (let i = 0; i < count; i++) thresholds.push(first + i + 0.5);
    return { selection: index, row };
  }
}

function mark(selection: SelectionDraft, output: RankedOutput & { run: Run }, row: number): void {
  if (output.kind === "mask") selection.maskRows.add(row);
  else if (output.kind === "index") selection.indexed[row] = 1;
  else [selection.ownWeights[row], selection.upwardWeights[row + 1]] = output.run.blend ?? [1, 0];
}

/** Hands out `capacity` places in each ciphertext of a kind, and opens another when they run out. */
function dispenser(results: ResultKind[], kind: ResultKind, capacity: number): () => { result: number; place: number } {
  let [result, next] = [0, 0];
  return () => {
    if (next % capacity === 0) result = results.push(kind) - 1;
    return { result, place: next++ % capacity };
  };
}

function withDestinations(
  packing: Packing,
  drafts: readonly SelectionDraft[],
  indexDigits: number,
  results: ResultKind[],
): Selection[] {
  const { rows, columns, lanes } = packing.grid;
  // A payload fills the first column, and a mask one row.
  const nextColumn = dispenser(results, "picks", columns);
  const nextRow = dispenser(results, "masks", rows);
  const payloads = (kind: Payload["kind"], count: number): Payload[] =>
    Array.from({ length: count }, (_, part) => {
      const { result, place } = nextColumn();
      return { kind, part, result, shift: place * lanes };
    });
  const maskDestination = (row: number): Destination => {
    const { result, place } = nextRow();
    return { result, shift: ((row + place) % rows) * columns * lanes };
  };
  return drafts.map(({ maskRows, ...selection }) => ({
    ...selection,
    // Without holes, which JSON could not carry.
    ownWeights: Array.from(selection.ownWeights, (weight) => weight ?? 0),
    upwardWeights: Array.from(selection.upwardWeights, (weight) => weight ?? 0),
    indexed: Array.from(selection.indexed, (weight) => weight ?? 0),
    payloads: [
      ...payloads("value", selection.ownWeights.length > 0 ? packing.digitParts : 0),
      ...payloads("index", selection.indexed.length > 0 ? indexDigits : 0),
    ],
    masks: [...maskRows].map((row) => ({
      row,
      destinations: Array.from({ length: contenderBlocks(packing) }, () => maskDestination(row)),
    })),
  }));
}

export function layOutOutputs(
  packing: Packing,
  outputs: readonly RankedOutput[],
  maxIndexBase: number = MAX_INDEX_BASE,
): OutputLayout {
  const distinct = orderingsOf(outputs);
  let rankRows = 0;
  const orderings = distinct.map((ordering) => {
    if (!outputs.some((output) => output.kind === "ranks" && sameOrdering(output.ordering, ordering))) {
      return { ...ordering, firstRankRow: undefined };
    }
    rankRows += contenderBlocks(packing);
    return { ...ordering, firstRankRow: rankRows - contenderBlocks(packing) };
  });

  const packer = new SelectionPacker(packing);
  const places: Record<string, Place[]> = {};
  // Long runs go first, so that shorter ones find their rows already there.
  for (const output of outputs.filter((output) => output.kind !== "ranks").sort((a, b) => b.run.count - a.run.count)) {
    if (places[nameOfOutput(output)]) continue;
    const found = packer.place(
      distinct.findIndex((ordering) => sameOrdering(ordering, output.ordering)),
      output.run,
    );
    for (const { selection, row } of found) mark(packer.selections[selection], output, row);
    places[nameOfOutput(output)] = found;
  }

  const results: ResultKind[] = Array(Math.ceil(rankRows / packing.grid.rows)).fill("ranks");
  const numeral = indexNumeral(packing.count, maxIndexBase);
  const selections = withDestinations(packing, packer.selections, numeral.indexDigits, results);
  return { orderings, selections, results, ...numeral, places };
}
