// Products of bits, masks and membership, each brought back to the scale that the job works at.
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { bitColumn } from "../../inputs/bits.ts";
import type { RadixContext } from "./config.ts";

/** Undefined stands for 1, which is known and needs no ciphertext. */
export type Factor = Ciphertext | undefined;

export function product({ evaluator, config }: RadixContext, a: Factor, b: Factor): Factor {
  return a && b ? evaluator.combine({ products: [[a, b]] }, { drop: config.width }) : (a ?? b);
}

/** For each subset of some bits of a block, as a bit mask, their product. */
export function monomials(context: RadixContext, block: number, bits: readonly number[]): Factor[] {
  const all: Factor[] = [undefined];
  for (const bit of bits) {
    const column = bitColumn(context, block, bit);
    all.push(...all.map((monomial) => product(context, monomial, column)));
  }
  return all;
}
