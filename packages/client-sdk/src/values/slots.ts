// Fills the slots of input ciphertexts as a plan's layout says: see docs/formats.md.
import type { Layout } from "@blindrank/shared-protocol";

export interface Placement {
  readonly layout: Layout;
  readonly slots: number;
  readonly group: number;
  readonly part: number;
}

function fill({ layout, slots }: Placement, at: (position: number, lane: number) => number): Float64Array {
  const filled = new Float64Array(slots);
  for (let slot = 0; slot < slots; slot++) filled[slot] = at(Math.floor(slot / layout.lanes), slot % layout.lanes);
  return filled;
}

/** Centred digits, one value in each position, repeated until the slots are full. `codes` has a list for each instance. */
export function digitSlots(placement: Placement, codes: readonly (readonly bigint[])[]): Float64Array {
  const { layout, slots, group, part } = placement;
  const { lanes, instances, digitLanes, period, parts, base } = layout;
  const once = new Float64Array(period * lanes);
  for (let digitLane = 0; digitLane < digitLanes; digitLane++) {
    const weight = BigInt(base) ** BigInt(digitLane * parts + part);
    codes.slice(group * instances, (group + 1) * instances).forEach((list, instance) => {
      list.forEach((code, position) => {
        const digit = Number((code / weight) % BigInt(base));
        once[position * lanes + digitLane * instances + instance] = digit - Math.floor(base / 2);
      });
    });
  }
  const filled = new Float64Array(slots);
  for (let at = 0; at < slots; at += once.length) filled.set(once, at);
  return filled;
}

/** Each row and lane is one sample, with a 1 in the column of its category. */
export function categorySlots(placement: Placement, categories: readonly number[]): Float64Array {
  const { period, lanes } = placement.layout;
  const first = (placement.part * placement.slots) / period;
  return fill(placement, (position, lane) =>
    Number(categories[first + Math.floor(position / period) * lanes + lane] === position % period),
  );
}

/** Each lane is one sample, and each row one of its features, the same in all columns. */
export function featureSlots(placement: Placement, samples: readonly (readonly number[])[]): Float64Array {
  const { layout, group, part } = placement;
  const { period, instances } = layout;
  return fill(placement, (position, lane) =>
    lane < instances ? (samples[group * instances + lane]?.[part * period + Math.floor(position / period)] ?? 0) : 0,
  );
}
