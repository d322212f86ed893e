// Where each answer lies in the results, and what is added to it there.
import type { PackedField } from "@blindrank/shared-protocol";
import type { Geometry, Outlet } from "./frame.ts";
import type { Offsets } from "./results.ts";
import type { Wish } from "./wishes.ts";

export interface Digit {
  readonly result: number;
  readonly slot: number;
  readonly offset: number;
}

/** For one item of a field, the digits of each instance. */
export type Item = (instance: number) => Digit[];

/** The whole numbers that answer a wish. */
export interface Field extends Pick<PackedField, "digits" | "base"> {
  readonly items: readonly Item[];
}

export function digitAt({ grid }: Geometry, { result, shift }: Outlet, slot: number, offset: number): Digit {
  const slots = grid.rows * grid.columns * grid.lanes;
  return { result, slot: (slot - shift + slots) % slots, offset };
}

/** Collects the fields of an answer, one group of instances after another. */
export class AnswerMap {
  readonly #fields: readonly (readonly (Field & { readonly slots: number[] })[])[];
  #results = 0;

  constructor(wishes: readonly (readonly Wish[])[], fieldOf: (wish: Wish) => Field) {
    this.#fields = wishes.map((fields) => fields.map((wish) => ({ ...fieldOf(wish), slots: [] })));
  }

  /** Notes where the next group's answers will lie, and tells what to add to each of its results. */
  addGroup({ grid, instances }: Geometry, results: number): Offsets[] {
    const offsets = Array.from({ length: results }, () => new Map<number, number>());
    for (const { items, slots } of this.#fields.flat()) {
      for (let instance = 0; instance < instances; instance++) {
        for (const { result, slot, offset } of items.flatMap((item) => item(instance))) {
          offsets[result].set(slot, offset);
          slots.push((this.#results + result) * grid.rows * grid.columns * grid.lanes + slot);
        }
      }
    }
    this.#results += results;
    return offsets.map((bySlot) => ({ slots: [...bySlot.keys()], values: [...bySlot.values()] }));
  }

  fields(): PackedField[][] {
    return this.#fields.map((fields) =>
      fields.map(({ digits, base, slots }) => ({
        digits,
        base,
        slots: new Uint8Array(Uint32Array.from(slots).buffer),
      })),
    );
  }
}
