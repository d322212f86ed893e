// Where the selections leave each answer.

import type { RankedOutput } from "@blindrank/shared-protocol";
import { type Destination, digitAt, type Field, type Item } from "../../circuit/fields.ts";
import type { Packing } from "../../circuit/packing.ts";
import { blendSize, hideCarries } from "../../gadgets/blend.ts";
import { slotAt } from "../../matrix/grid.ts";
import { rankFactor, sameOrdering } from "../../query/ordering.ts";
import { nameOfOutput, type OutputLayout, type Place, paddedRankOffset } from "./config.ts";

type Job = Packing & OutputLayout;

/** One item for each value. `rowOf` tells the row and the destination of a block of them. */
function itemsByValue(job: Job, offset: number, rowOf: (block: number) => [number, Destination]): Item[] {
  const { columns } = job.grid;
  return Array.from({ length: job.count }, (_, index) => (instance) => {
    const [row, destination] = rowOf(Math.floor(index / columns));
    return [digitAt(job, destination, slotAt(job.grid, row, index % columns, instance), offset)];
  });
}

function valueItem(job: Job, { selection, row }: Place, blend: readonly number[] | undefined): Item {
  const { base, digitLanes, instances } = job.layout;
  const offset = Math.floor(base / 2) * (blend ? blend[0] + blend[1] : 1);
  return (instance) => {
    const digits = Array.from({ length: digitLanes * job.digitParts }, (_, digit) => {
      const lane = Math.floor(digit / job.digitParts) * instances + instance;
      return digitAt(
        job,
        job.selections[selection].payloads[digit % job.digitParts],
        slotAt(job.grid, row, 0, lane),
        offset,
      );
    });
    return blend ? hideCarries(digits, base) : digits;
  };
}

function indexItem(job: Job, { selection, row }: Place): Item {
  const destinations = job.selections[selection].payloads.filter(({ kind }) => kind === "index");
  return (instance) =>
    destinations.map((destination) =>
      digitAt(job, destination, slotAt(job.grid, row, 0, instance), Math.floor(job.indexBase / 2)),
    );
}

function itemsOf(job: Job, output: RankedOutput): Item[] {
  const places = job.places[nameOfOutput(output)];
  if (output.kind === "value")
    return (output.reversed ? places.toReversed() : places).map((place) => valueItem(job, place, output.run.blend));
  if (output.kind === "index") return places.map((place) => indexItem(job, place));
  if (output.kind === "mask") {
    const [{ selection, row }] = places;
    const [{ destinations }] = job.selections[selection].masks.filter((mask) => mask.row === row);
    return itemsByValue(job, 0, (block) => [row, destinations[block]]);
  }
  const { rows } = job.grid;
  const [{ firstRankRow = 0 }] = job.orderings.filter((ordering) => sameOrdering(ordering, output.ordering));
  return itemsByValue(job, rankFactor(output.ordering) * paddedRankOffset(job, output.ordering), (block) => [
    (firstRankRow + block) % rows,
    { result: Math.floor((firstRankRow + block) / rows), shift: 0 },
  ]);
}

function numeralOf(job: Job, { kind }: RankedOutput): Pick<Field, "digits" | "base"> {
  if (kind === "value") return { digits: job.layout.digitLanes * job.digitParts, base: job.layout.base };
  return kind === "index" ? { digits: job.indexDigits, base: job.indexBase } : { digits: 1, base: 1 };
}

/** The size of all the slots of one group's results together, at most. */
export function totalSize(job: Job, outputs: readonly RankedOutput[]): number {
  const sizes = outputs.map((output) => {
    const { digits, base } = numeralOf(job, output);
    if (output.kind === "ranks") return rankFactor(output.ordering) * job.count ** 2;
    if (output.kind === "mask") return job.count;
    return output.run.count * digits * base * blendSize(output.run.blend, digits);
  });
  return job.instances * sizes.reduce((sum, size) => sum + size, 0);
}

export function pickedField(job: Job, output: RankedOutput): Field {
  return { ...numeralOf(job, output), items: itemsOf(job, output) };
}
