// Where the sheets leave each answer.
import { slotAt } from "../matrix/grid.ts";
import { type Digit, digitAt, type Field, type Item } from "../statistics/answers.ts";
import { type Geometry, type Outlet, rankFactor, sameOrdering } from "../statistics/frame.ts";
import type { Wish } from "../statistics/wishes.ts";
import { type Arrangement, nameOfWish, type Place, paddedRankOffset } from "./blueprint.ts";

/** Random carries of this many bits hide the true ones, which are below 20, to within 2⁻¹⁵. */
const CARRY_BITS = 20;

type Job = Geometry & Arrangement;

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

function itemsOf(job: Job, wish: Wish): Item[] {
  const places = job.places[nameOfWish(wish)];
  if (wish.kind === "value")
    return (wish.reversed ? places.toReversed() : places).map((place) => valueItem(job, place, wish.run.blend));
  if (wish.kind === "index") return places.map((place) => indexItem(job, place));
  if (wish.kind === "mask") {
    const [{ sheet, row }] = places;
    const [{ outlets }] = job.sheets[sheet].masks.filter((mask) => mask.row === row);
    return itemsByValue(job, 0, (block) => [row, outlets[block]]);
  }
  const { rows } = job.grid;
  const [{ firstRankRow = 0 }] = job.orderings.filter((ordering) => sameOrdering(ordering, wish.ordering));
  return itemsByValue(job, rankFactor(wish.ordering) * paddedRankOffset(job, wish.ordering), (block) => [
    (firstRankRow + block) % rows,
    { result: Math.floor((firstRankRow + block) / rows), shift: 0 },
  ]);
}

function numeralOf(job: Job, { kind }: Wish): Pick<Field, "digits" | "base"> {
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

export function pickedField(job: Job, wish: Wish): Field {
  return { ...numeralOf(job, wish), items: itemsOf(job, wish) };
}
