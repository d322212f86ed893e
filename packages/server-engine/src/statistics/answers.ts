// Where each answer lies in the results, and what is added to it there.
import type { PackedField } from "@blindrank/shared-protocol";
import { slotAt } from "../matrix/grid.ts";
import { type Place, sameOrdering } from "./arrangement.ts";
import { type Arrangement, type Geometry, type Outlet, rankFactor, rankOffset } from "./blueprint.ts";
import type { Offsets } from "./results.ts";
import type { Wish } from "./wishes.ts";

/** Random carries of this many bits hide the true ones, which are below 20, to within 2⁻¹⁵. */
const CARRY_BITS = 20;

type Job = Geometry & Arrangement;

interface Digit {
  readonly result: number;
  readonly slot: number;
  readonly offset: number;
}

/** For each item of a field, the digits of each instance. */
type Item = (instance: number) => Digit[];

function digitAt({ grid }: Job, { result, shift }: Outlet, slot: number, offset: number): Digit {
  const slots = grid.rows * grid.columns * grid.lanes;
  return { result, slot: (slot - shift + slots) % slots, offset };
}

/** One item for each value. `rowOf` tells the row and the outlet of a block of them. */
function itemsByValue(job: Job, offset: number, rowOf: (block: number) => [number, Outlet]): Item[] {
  const { columns } = job.grid;
  return Array.from({ length: job.count }, (_, index) => (instance) => {
    const [row, outlet] = rowOf(Math.floor(index / columns));
    return [digitAt(job, outlet, slotAt(job.grid, row, index % columns, instance), offset)];
  });
}

/** Digit by digit, a blend of two values would tell more than their sum does. Carries that cancel out hide that. */
function hideCarries(digits: readonly Digit[], base: number): Digit[] {
  const carries = Array.from(
    crypto.getRandomValues(new Uint32Array(digits.length - 1)),
    (word) => word >>> (32 - CARRY_BITS),
  );
  return digits.map((digit, i) => ({
    ...digit,
    offset: digit.offset + base * (carries[i] ?? 0) - (carries[i - 1] ?? 0),
  }));
}

function valueItem(job: Job, { sheet, row }: Place, blend: readonly number[] | undefined): Item {
  const { base, digitLanes, instances } = job.layout;
  const offset = Math.floor(base / 2) * (blend ? blend[0] + blend[1] : 1);
  return (instance) => {
    const digits = Array.from({ length: digitLanes * job.digitParts }, (_, digit) => {
      const lane = Math.floor(digit / job.digitParts) * instances + instance;
      return digitAt(job, job.sheets[sheet].payloads[digit % job.digitParts], slotAt(job.grid, row, 0, lane), offset);
    });
    return blend ? hideCarries(digits, base) : digits;
  };
}

function indexItem(job: Job, { sheet, row }: Place): Item {
  const outlets = job.sheets[sheet].payloads.filter(({ kind }) => kind === "index");
  return (instance) =>
    outlets.map((outlet) => digitAt(job, outlet, slotAt(job.grid, row, 0, instance), Math.floor(job.indexBase / 2)));
}

function itemsOf(job: Job, wish: Wish, places: readonly Place[]): Item[] {
  if (wish.kind === "value") return places.map((place) => valueItem(job, place, wish.run.blend));
  if (wish.kind === "index") return places.map((place) => indexItem(job, place));
  if (wish.kind === "mask") {
    const [{ sheet, row }] = places;
    const [{ outlets }] = job.sheets[sheet].masks.filter((mask) => mask.row === row);
    return itemsByValue(job, 0, (block) => [row, outlets[block]]);
  }
  const { rows } = job.grid;
  const [{ firstRankRow = 0 }] = job.orderings.filter((ordering) => sameOrdering(ordering, wish.ordering));
  return itemsByValue(job, rankFactor(wish.ordering) * rankOffset(job, wish.ordering), (block) => [
    (firstRankRow + block) % rows,
    { result: Math.floor((firstRankRow + block) / rows), shift: 0 },
  ]);
}

function numeralOf(job: Job, { kind }: Wish): Pick<PackedField, "digits" | "base"> {
  if (kind === "value") return { digits: job.layout.digitLanes * job.digitParts, base: job.layout.base };
  return kind === "index" ? { digits: job.indexDigits, base: job.indexBase } : { digits: 1, base: 1 };
}

/** The size of all the slots of one group's results together, at most. */
export function totalSize(job: Job, wishes: readonly Wish[]): number {
  const sizes = wishes.map((wish) => {
    const { digits, base } = numeralOf(job, wish);
    if (wish.kind === "ranks") return rankFactor(wish.ordering) * job.count ** 2;
    if (wish.kind === "mask") return job.count;
    const [own, upward] = wish.run.blend ?? [1, 0];
    return wish.run.count * digits * base * (own + upward + (wish.run.blend && digits > 1 ? 2 ** CARRY_BITS : 0));
  });
  return job.instances * sizes.reduce((sum, size) => sum + size, 0);
}

/** Collects the fields of an answer, one group of instances after another. */
export class AnswerMap {
  readonly #wishes: readonly (readonly Wish[])[];
  readonly #places: ReadonlyMap<Wish, readonly Place[]>;
  readonly #slots = new Map<Wish, number[]>();
  #results = 0;

  constructor(wishes: readonly (readonly Wish[])[], places: ReadonlyMap<Wish, readonly Place[]>) {
    this.#wishes = wishes;
    this.#places = places;
    for (const wish of wishes.flat()) this.#slots.set(wish, []);
  }

  /** Notes where the next group's answers will lie, and tells what to add to each of its results. */
  addGroup(job: Job): Offsets[] {
    const { rows, columns, lanes } = job.grid;
    const offsets = job.results.map(() => new Map<number, number>());
    for (const [wish, slots] of this.#slots) {
      const items = itemsOf(job, wish, this.#places.get(wish) ?? []);
      for (let instance = 0; instance < job.instances; instance++) {
        for (const { result, slot, offset } of items.flatMap((item) => item(instance))) {
          offsets[result].set(slot, offset);
          slots.push((this.#results + result) * rows * columns * lanes + slot);
        }
      }
    }
    this.#results += offsets.length;
    return offsets.map((bySlot) => ({ slots: [...bySlot.keys()], values: [...bySlot.values()] }));
  }

  fields(job: Job): PackedField[][] {
    const pack = (wish: Wish): Uint8Array => new Uint8Array(Uint32Array.from(this.#slots.get(wish) ?? []).buffer);
    return this.#wishes.map((fields) => fields.map((wish) => ({ ...numeralOf(job, wish), slots: pack(wish) })));
  }
}
