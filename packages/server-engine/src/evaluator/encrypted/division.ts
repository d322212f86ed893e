// Rounded division by some primes: a key switch's division by its special primes P, and the rescale, in one step.
// A polynomial X on its way there holds X/P in its ordinary limbs, and X in its special ones.
import { type Address, multiplyMod, productMod, type Sum } from "@blindrank/ckks";
import { Basis, range } from "./basis.ts";
import type { Workspace } from "./workspace.ts";

/** Gives one limb of each polynomial. It may use the thread's own blocks, which hold until its next call. */
export type LimbSums = (limb: number) => readonly Sum[];

/** The special limbs of a polynomial whose division has been put off. */
export interface Tail {
  readonly limbs: readonly number[];
  readonly blocks: readonly Address[];
}

export interface Division {
  /** Gets the limbs that are kept, for each polynomial. */
  readonly results: readonly (readonly Address[])[];
  /** Ordinary limbs to divide out. They follow the kept ones. */
  readonly drop?: number;
  readonly special?: readonly number[];
  /** If given, the first polynomial is not divided, and its special limbs go here. Only without `drop`. */
  readonly tail?: Tail | undefined;
}

/** Builds polynomials limb by limb, and divides them. */
export function buildAndDivide(
  space: Workspace,
  sums: LimbSums,
  { results, drop = 0, special = [], tail }: Division,
): void {
  const { ring, team } = space;
  const kept = results[0].length;
  const dropped = range(kept, kept + drop);
  const removed = [...special, ...dropped];
  const remainders = results.map((_, i) => (i === 0 && tail?.blocks) || space.shared(removed.length));
  const bases = remainders.map((blocks, i) => (i === 0 && tail ? undefined : new Basis(space, removed, blocks)));
  const specialPrimes = special.map((limb) => ring.primes[limb]);

  // The removed limbs take longest, so they go first.
  team.forEach(removed.length + kept, (index) => {
    const limb = removed[index] ?? index - removed.length;
    sums(limb).forEach((sum, i) => {
      const out = remainders[i][index] ?? results[i][limb];
      ring.sum(out, limb, sum);
      if (limb >= kept)
        bases[i]?.load(limb, out, limb < kept + drop ? productMod(specialPrimes, ring.primes[limb]) : 1);
    });
  });
  const divided = bases.flatMap((basis, i) => (basis && removed.length > 0 ? [{ basis, result: results[i] }] : []));
  if (divided.length === 0) return;

  Basis.settle(
    space,
    divided.map(({ basis }) => basis),
  );
  const [correction] = space.own(1);
  team.forEach(divided.length * kept, (index) => {
    const { basis, result } = divided[Math.floor(index / kept)];
    const limb = index % kept;
    const q = ring.primes[limb];
    basis.extend(correction, limb, q - 1);
    const inverse = dropped.reduce((product, other) => multiplyMod(product, space.inverse(other, limb), q), 1);
    if (drop > 0)
      ring.sum(result[limb], limb, {
        scaled: [
          [result[limb], inverse],
          [correction, 1],
        ],
      });
    else ring.add(result[limb], result[limb], correction, limb);
  });
}
