// Fills the ciphertexts of the layout of bits, which the protocol's bit-layout.ts describes.
import {
  blockCiphertexts,
  EDGES_PER_BLOCK,
  edgeCiphertexts,
  type Layout,
  SHIFT_BASE,
} from "@blindrank/shared-protocol";

/** Levels as two 32-bit words each, the lower first, since a bit of a BigInt is slow to get. */
function wordsOf(codes: readonly bigint[]): Uint32Array {
  return new Uint32Array(BigUint64Array.from(codes).buffer);
}

/** ±1. Where there is no level, it is 1, as in the top level, which comes after every value. */
function signOf(words: Uint32Array, index: number, bit: number): number {
  return 2 * index < words.length ? 2 * ((words[2 * index + (bit >> 5)] >>> (bit & 31)) & 1) - 1 : 1;
}

function filled(slots: number, at: (slot: number) => number): Float64Array {
  const values = new Float64Array(slots);
  for (let slot = 0; slot < slots; slot++) values[slot] = at(slot);
  return values;
}

/** Block by block. `groups` has the number of each value's group, if they are in groups. */
export function* bitSlots(
  layout: Layout,
  codes: readonly bigint[],
  groups?: ArrayLike<number>,
): Generator<Float64Array> {
  const { rows: slots, bits = 0, membership = 0 } = layout;
  const words = wordsOf(codes);
  for (let first = 0; first < codes.length; first += slots) {
    for (let bit = 0; bit < bits; bit++) yield filled(slots, (slot) => signOf(words, first + slot, bit));
    for (let part = 0; part < blockCiphertexts(layout) - bits; part++) {
      yield filled(slots, (slot) => {
        const shift = (slot - (groups?.[first + slot] ?? 0)) & (membership - 1);
        const digit = part < SHIFT_BASE ? shift % SHIFT_BASE : SHIFT_BASE + Math.floor(shift / SHIFT_BASE);
        return Number(digit === part) * Number(first + slot < codes.length);
      });
    }
  }
}

/** For the levels of a job's edges. Each fills a slot for every group. */
export function* edgeSlots(layout: Layout, edges: readonly bigint[]): Generator<Float64Array> {
  const { rows: slots, bits = 0, membership = 0 } = layout;
  const words = wordsOf(edges);
  for (let part = 0; part < edgeCiphertexts(layout, edges.length); part++) {
    const first = EDGES_PER_BLOCK * Math.floor(part / bits);
    const edgeAt = (slot: number): number => first + (Math.floor(slot / Math.max(1, membership)) % EDGES_PER_BLOCK);
    yield filled(slots, (slot) => signOf(words, edgeAt(slot), part % bits));
  }
}
