// Rounded division by some primes: a key switch's division by its special primes P, and the rescale, in one step.
// A polynomial X on its way there holds X/P in its ordinary limbs, and X in its special ones.
import { type Address, MAX_ROWS, productMod, type Sum } from "@blindrank/ckks";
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
  /** Work that `sums` needs done first, and that is cheaper for a batch of limbs at once. */
  readonly preparation?: Preparation;
}

export interface Preparation {
  /** How many of the thread's own blocks it needs for each limb of a batch. */
  readonly blocks: number;
  /** The most limbs that it reads in one pass. */
  readonly sources: number;
  /** Limb `batch[i]` has `blocks[i]`. */
  readonly run: (batch: readonly number[], blocks: readonly (readonly Address[])[]) => void;
}

/** Runs of at most `width` limbs, the longer first, and as many as a team of `size` can share evenly. */
function batchesOf(limbs: readonly number[], width: number, size: number): number[][] {
  const count = Math.min(limbs.length, size * Math.ceil(limbs.length / width / size));
  const rest = [...limbs];
  return range(0, count).map((done) => rest.splice(0, Math.ceil(rest.length / (count - done))));
}

/** Adds what makes one limb a multiple of the dropped primes, and divides them out. */
function correct(
  space: Workspace,
  block: Address,
  correction: Address,
  limb: number,
  dropped: readonly number[],
): void {
  const { ring } = space;
  ring.ntt(correction, correction, limb);
  ring.add(block, block, correction, limb);
  if (dropped.length === 0) return;
  const inverses = dropped.map((other) => space.inverse(other, limb));
  ring.multiply(block, block, limb, productMod(inverses, ring.primes[limb]));
}

/**
 * Builds polynomials limb by limb, and divides them. The removed limbs come first, so that each kept one is then built
 * and corrected in one go, while its blocks and its prime's twiddles are in the cache.
 */
export function buildAndDivide(
  space: Workspace,
  sums: LimbSums,
  { results, drop = 0, special = [], tail, preparation }: Division,
): void {
  const { ring, team } = space;
  const kept = results[0].length;
  const dropped = range(kept, kept + drop);
  const removed = [...special, ...dropped];
  const remainders = results.map((_, i) => (i === 0 && tail?.blocks) || space.shared(removed.length));
  const bases = remainders.map((blocks, i) =>
    removed.length === 0 || (i === 0 && tail) ? undefined : new Basis(space, removed, blocks),
  );
  const divided = bases.filter((basis) => basis !== undefined);

  // A batch saves passes over the sources, and pays for that in room.
  const blocksEach = divided.length + (preparation?.blocks ?? 0);
  const sources = Math.max(removed.length, preparation?.sources ?? 0);
  const width = Math.max(1, Math.min(MAX_ROWS, sources, Math.floor(space.ownRoom / Math.max(1, blocksEach))));
  const corrections = bases.map((basis) => space.own(basis ? width : 0));
  const scratch = range(0, width).map(() => space.own(preparation?.blocks ?? 0));
  const forEachBatch = (limbs: readonly number[], work: (batch: number[]) => void): void => {
    const batches = batchesOf(limbs, width, team.size);
    team.forEach(batches.length, (index) => {
      preparation?.run(batches[index], scratch);
      work(batches[index]);
    });
  };

  const buildRemoved = (limb: number): void =>
    sums(limb).forEach((sum, i) => {
      const out = remainders[i][removed.indexOf(limb)];
      ring.sum(out, limb, sum);
      bases[i]?.load(limb, out, dropped.includes(limb) ? space.product(special, limb) : 1);
    });
  const buildKept = (limb: number, place: number): void =>
    sums(limb).forEach((sum, i) => {
      ring.sum(results[i][limb], limb, sum);
      if (bases[i]) correct(space, results[i][limb], corrections[i][place], limb, dropped);
    });

  if (removed.length > 0) {
    forEachBatch(removed, (batch) => batch.forEach(buildRemoved));
    Basis.settle(space, divided);
  }
  forEachBatch(range(0, kept), (batch) => {
    const factors = batch.map((limb) => ring.primes[limb] - space.product(dropped, limb));
    bases.forEach((basis, i) => {
      basis?.extend(batch.map((limb, place) => ({ out: corrections[i][place], limb, factor: factors[place] })));
    });
    batch.forEach(buildKept);
  });
}
