// Numbers as bits: each slot is one value, and each bit has a ciphertext of its own for each block of values, as ±1.
// Slots without a value hold the top level. The protocol's bit-layout.ts has the order, and the code of the groups.

import { bitsFor, blockCiphertexts, edgeCiphertexts, type Layout, SHIFT_BASE } from "@blindrank/shared-protocol";
import { type Context, times } from "../circuit/context.ts";
import type { Packing } from "../circuit/packing.ts";
import type { Ciphertext } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import type { BitSource, Input, InputConfig } from "./input.ts";

type BitContext = Context<InputConfig<BitSource>>;

/** Clients encrypt at no more than 2⁴⁹, so for the scale of two primes the server raises this one. */
export const WIDE_INPUT_SCALE = 2 ** 48;

export const BITS: Input<BitSource> = {
  ciphertexts: ({ layout, source }) => layout.parts + edgeCiphertexts(layout, source.edges),
  scale: ({ source }) => source.scale,
};

export function bitLayout(slots: number, length: number, levels: number, membership: number): Layout {
  const bits = bitsFor(levels);
  const parts = Math.ceil(length / slots) * blockCiphertexts({ bits, membership });
  const single = { columns: 1, lanes: 1, instances: 1, digitLanes: 1, period: 1, groups: 1 };
  return { version: 2, rows: slots, ...single, parts, base: 2, bits, membership };
}

export function blocksOf({ count, layout }: Packing): number {
  return Math.ceil(count / layout.rows);
}

function read(context: BitContext, index: number): Ciphertext {
  const x = context.read("input", index);
  return x.scale === WIDE_INPUT_SCALE ? context.evaluator.weigh(x, 1, PRIME_SCALE ** 2) : x;
}

export function bitColumn(context: BitContext, block: number, bit: number): Ciphertext {
  return read(context, block * blockCiphertexts(context.config.layout) + bit);
}

/** One bit of `EDGES_PER_BLOCK` edges, each in as many slots in a row as there are groups, over and over. */
export function edgeColumn(context: BitContext, block: number, bit: number): Ciphertext {
  const { parts, bits = 0 } = context.config.layout;
  return read(context, parts + block * bits + bit);
}

/** A value has the shift `SHIFT_BASE`·u + v where both `high[u]` and `low[v]` are 1. A few groups need no `high`. */
export function membershipColumns(context: BitContext, block: number): { low: Ciphertext[]; high: Ciphertext[] } {
  const { layout } = context.config;
  const { bits = 0 } = layout;
  const all = times(blockCiphertexts(layout) - bits, (i) => bitColumn(context, block, bits + i));
  return { low: all.slice(0, SHIFT_BASE), high: all.slice(SHIFT_BASE) };
}
