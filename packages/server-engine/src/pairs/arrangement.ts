// Packs the wished-for ranks into the rows of sheets, and the sheets' answers into as few ciphertexts as hold them.
import { type Geometry, type Outlet, type ResultKind, sameOrdering } from "../statistics/frame.ts";
import { indexNumeral, MAX_INDEX_BASE } from "../statistics/positions.ts";
import { orderingsOf, type Run, type Wish } from "../statistics/wishes.ts";
import { type Arrangement, contenderBlocks, nameOfWish, type Payload, type Place, type Sheet } from "./blueprint.ts";

interface SheetDraft {
  readonly ordering: number;
  readonly thresholds: number[];
  readonly ownWeights: number[];
  readonly upwardWeights: number[];
  readonly indexed: number[];
  readonly maskRows: Set<number>;
  wraps: boolean;
}

class SheetPacker {
  readonly sheets: SheetDraft[] = [];
  readonly #geometry: Geometry;
  /** The place of each rank that has a row of its own. */
  readonly #known = new Map<string, Place>();

  constructor(geometry: Geometry) {
    this.#geometry = geometry;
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

  /** Rows for `count` ranks in one sheet. They begin on the sheet's last threshold if it is the right one. */
  #append(ordering: number, first: number, count: number): Place {
    const { rows } = this.#geometry.grid;
    let index = this.sheets.findLastIndex((sheet) => sheet.ordering === ordering);
    const open: SheetDraft | undefined = this.sheets[index];
    const continues = open?.thresholds.at(-1) === first - 0.5;
    if (
      open &&
      continues &&
      count === 1 &&
      first === this.#geometry.count &&
      open.thresholds.length === rows &&
      open.thresholds[0] === 0.5 &&
      !open.wraps
    ) {
      open.wraps = true;
      return { sheet: index, row: rows - 1 };
    }
    if (!open || open.wraps || open.thresholds.length + count + (continues ? 0 : 1) > rows) {
      const weights = { ownWeights: [], upwardWeights: [], indexed: [] };
      index = this.sheets.push({ ordering, thresholds: [], ...weights, maskRows: new Set(), wraps: false }) - 1;
    }
    const { thresholds } = this.sheets[index];
    if (thresholds.at(-1) !== first - 0.5) thresholds.push(first - 0.5);
    const row = thresholds.length - 1;
    for (let i = 0; i < count; i++) thresholds.push(first + i + 0.5);
    return { sheet: index, row };
  }
}

function mark(sheet: SheetDraft, wish: Wish & { run: Run }, row: number): void {
  if (wish.kind === "mask") sheet.maskRows.add(row);
  else if (wish.kind === "index") sheet.indexed[row] = 1;
  else [sheet.ownWeights[row], sheet.upwardWeights[row + 1]] = wish.run.blend ?? [1, 0];
}

/** Hands out `capacity` places in each ciphertext of a kind, and opens another when they run out. */
function dispenser(results: ResultKind[], kind: ResultKind, capacity: number): () => { result: number; place: number } {
  let [result, next] = [0, 0];
  return () => {
    if (next % capacity === 0) result = results.push(kind) - 1;
    return { result, place: next++ % capacity };
  };
}

function withOutlets(
  geometry: Geometry,
  drafts: readonly SheetDraft[],
  indexDigits: number,
  results: ResultKind[],
): Sheet[] {
  const { rows, columns, lanes } = geometry.grid;
  // A payload fills the first column, and a mask one row.
  const nextColumn = dispenser(results, "picks", columns);
  const nextRow = dispenser(results, "masks", rows);
  const payloads = (kind: Payload["kind"], count: number): Payload[] =>
    Array.from({ length: count }, (_, part) => {
      const { result, place } = nextColumn();
      return { kind, part, result, shift: place * lanes };
    });
  const maskOutlet = (row: number): Outlet => {
    const { result, place } = nextRow();
    return { result, shift: ((row + place) % rows) * columns * lanes };
  };
  return drafts.map(({ maskRows, ...sheet }) => ({
    ...sheet,
    // Without holes, which JSON could not carry.
    ownWeights: Array.from(sheet.ownWeights, (weight) => weight ?? 0),
    upwardWeights: Array.from(sheet.upwardWeights, (weight) => weight ?? 0),
    indexed: Array.from(sheet.indexed, (weight) => weight ?? 0),
    payloads: [
      ...payloads("value", sheet.ownWeights.length > 0 ? geometry.digitParts : 0),
      ...payloads("index", sheet.indexed.length > 0 ? indexDigits : 0),
    ],
    masks: [...maskRows].map((row) => ({
      row,
      outlets: Array.from({ length: contenderBlocks(geometry) }, () => maskOutlet(row)),
    })),
  }));
}

export function arrange(
  geometry: Geometry,
  wishes: readonly Wish[],
  maxIndexBase: number = MAX_INDEX_BASE,
): Arrangement {
  const distinct = orderingsOf(wishes);
  let rankRows = 0;
  const orderings = distinct.map((ordering) => {
    if (!wishes.some((wish) => wish.kind === "ranks" && sameOrdering(wish.ordering, ordering))) {
      return { ...ordering, firstRankRow: undefined };
    }
    rankRows += contenderBlocks(geometry);
    return { ...ordering, firstRankRow: rankRows - contenderBlocks(geometry) };
  });

  const packer = new SheetPacker(geometry);
  const places: Record<string, Place[]> = {};
  // Long runs go first, so that shorter ones find their rows already there.
  for (const wish of wishes.filter((wish) => wish.kind !== "ranks").sort((a, b) => b.run.count - a.run.count)) {
    if (places[nameOfWish(wish)]) continue;
    const found = packer.place(
      distinct.findIndex((ordering) => sameOrdering(ordering, wish.ordering)),
      wish.run,
    );
    for (const { sheet, row } of found) mark(packer.sheets[sheet], wish, row);
    places[nameOfWish(wish)] = found;
  }

  const results: ResultKind[] = Array(Math.ceil(rankRows / geometry.grid.rows)).fill("ranks");
  const numeral = indexNumeral(geometry.count, maxIndexBase);
  const sheets = withOutlets(geometry, packer.sheets, numeral.indexDigits, results);
  return { orderings, sheets, results, ...numeral, places };
}
