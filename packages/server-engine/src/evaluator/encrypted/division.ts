import { type Address, multiplyMod, productMod, type Sum } from "@blindrank/ckks";
import { Basis, range } from "./basis.ts";
import type { Pair, Workspace } from "./workspace.ts";

/** Gives one limb of c0 and of c1. It may use the thread's own blocks, which hold until its next call. */
export type LimbSums = (limb: number) => readonly [Sum, Sum];

/**
 * Builds a ciphertext X and divides it, rounding, by the `special` primes P and its last `drop` ordinary ones:
 * a key switch's division and the rescale in one step. `sums` gives X/P in the ordinary limbs, and X in the others.
 */
export function buildAndDivide(
  space: Workspace,
  sums: LimbSums,
  limbs: number,
  drop: number,
  special: readonly number[] = [],
): Pair {
  const { ring, team } = space;
  const kept = limbs - drop;
  const result = space.allocatePair(kept);
  const dropped = range(kept, limbs);
  const removed = [...special, ...dropped];
  const remainders = result.map(() => space.shared(removed.length));
  const bases = remainders.map((blocks) => new Basis(space, removed, blocks));
  const specialPrimes = special.map((limb) => ring.primes[limb]);

  // The removed limbs take longest, so they go first.
  team.forEach(removed.length + kept, (index) => {
    const limb = removed[index] ?? index - removed.length;
    sums(limb).forEach((sum, half) => {
      const out = remainders[half][index] ?? result[half][limb];
      ring.sum(out, limb, sum);
      if (limb >= kept) bases[half].load(limb, out, limb < limbs ? productMod(specialPrimes, ring.primes[limb]) : 1);
    });
  });
  if (removed.length === 0) return result;

  Basis.settle(space, bases);
  const [correction] = space.own(1);
  team.forEach(2 * kept, (index) => {
    const limb = index >> 1;
    const q = ring.primes[limb];
    const out: Address = result[index & 1][limb];
    bases[index & 1].extend(correction, limb, q - 1);
    if (drop === 0) return ring.add(out, out, correction, limb);
    const inverse = dropped.reduce((product, other) => multiplyMod(product, space.inverse(other, limb), q), 1);
    ring.sum(out, limb, {
      scaled: [
        [out, inverse],
        [correction, 1],
      ],
    });
  });
  return result;
}
