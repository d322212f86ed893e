// Where each answer lies in the results, and what is added to it there.
import type { Output, PackedField } from "@blindrank/shared-protocol";
import type { Packing } from "./packing.ts";

/** A place in the results: which ciphertext, and how far left of where they arise the values go. */
export interface Destination {
  readonly result: number;
  readonly shift: number;
}

/** Whole numbers to add to some slots of a result. */
export interface Offsets {
  readonly slots: readonly number[];
  readonly values: readonly number[];
}

export interface Digit {
  readonly result: number;
  readonly slot: number;
  readonly offset: number;
}

/** For one item of a field, the digits of each instance. */
export type Item = (instance: number) => Digit[];

/** The whole numbers that make up an output. */
export interface Field extends Pick<PackedField, "digits" | "base"> {
  readonly items: readonly Item[];
}

export function digitAt({ grid }: Packing, { result, shift }: Destination, slot: number, offset: number): Digit {
  const slots = grid.rows * grid.columns * grid.lanes;
  return { result, slot: (slot - shift + slots) % slots, offset };
}

/** Collects the fields of an answer, one group of instances after another. */
export class AnswerMap {
  readonly #fields: readonly (readonly (Field & { readonly slots: number[] })[])[];
  #results = 0;

  constructor(outputs: readonly (readonly Output[])[], fieldOf: (output: Output) => Field) {
    this.#fields = outputs.map((fields) => fields.map((output) => ({ ...fieldOf(output), slots: [] })));
  }

  /** Notes where the next group's answers will lie, and tells what to add to each of its results. */
  addGroup({ grid, instances }: Packing, results: number): Offsets[] {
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
