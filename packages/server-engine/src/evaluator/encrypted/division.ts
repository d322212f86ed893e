// Rounded division by some primes: a key switch's division by its special primes P, and the rescale, in one step.
// A polynomial X on its way there holds X/P in its ordinary limbs, and X in its special ones.
import { type Address, type Form, MAX_ROWS, type Polynomial, type Ring, type Row } from "@blindrank/ckks";
import { Basis, range } from "./basis.ts";
import { Conversion } from "./conversion.ts";
import type { Workspace } from "./workspace.ts";

/** Polynomials that are built limb by limb. More terms are added to their forms along the way. */
export interface Sums {
  readonly forms: readonly Form[];
  /** Fills those of the thread's own blocks that the forms read in this limb. */
  readonly prepare?: ((limb: number) => void) | undefined;
}

/** The special limbs of a polynomial whose division has been put off. */
export interface Tail {
  readonly limbs: readonly number[];
  readonly blocks: readonly Address[];
}

export interface Division {
  /** Gets the limbs that are kept, for each polynomial. */
  readonly results: readonly Polynomial[];
  /** Ordinary limbs to divide out. They follow the kept ones. */
  readonly drop?: number;
  readonly special?: readonly number[];
  /** If given, the first polynomial is not divided, and its special limbs go here. Only without `drop`. */
  readonly tail?: Tail | undefined;
  /** Each is raised to the other limbs, and joins the forms. */
  readonly digits?: readonly Digit[];
}

/** Some limbs of a key switch's source. */
interface Digit {
  readonly basis: Basis;
  /** The whole source, transformed. */
  readonly source: Polynomial;
  /** What it multiplies in each form. */
  readonly key: readonly Polynomial[];
}

/** Runs of at most `width` limbs, the longer first, and as many as a team of `size` can share evenly. */
function batchesOf(limbs: readonly number[], width: number, size: number): number[][] {
  const count = Math.min(limbs.length, size * Math.ceil(limbs.length / width / size));
  const rest = [...limbs];
  return range(0, count).map((done) => rest.splice(0, Math.ceil(rest.length / (count - done))));
}

/** What a basis gives in other limbs. A thread holds only one batch of them, in blocks of its own. */
class Extension {
  readonly polynomial: Address[];
  readonly #ring: Ring;
  readonly #terms: readonly Address[];
  readonly #rows: Conversion["rows"];
  readonly #blocks: readonly Address[];

  /** `limbs` rise. */
  constructor(space: Workspace, { conversion, terms }: Basis, width: number, limbs: readonly number[]) {
    conversion.reach(limbs);
    this.polynomial = range(0, limbs[limbs.length - 1] + 1);
    this.#ring = space.ring;
    this.#terms = terms;
    this.#rows = conversion.rows;
    this.#blocks = space.own(width);
  }

  begin(batch: readonly number[]): void {
    const rows: Row[] = [];
    for (let i = 0; i < batch.length; i++) {
      const limb = batch[i];
      const scalars = this.#rows[limb];
      if (scalars === undefined) continue;
      this.polynomial[limb] = this.#blocks[i];
      rows.push({ out: this.#blocks[i], limb, scalars });
    }
    this.#ring.combine(this.#terms, rows);
  }

  transform(limb: number): void {
    if (this.#rows[limb] !== undefined) this.#ring.ntt(this.polynomial[limb], this.polynomial[limb], limb);
  }
}

/**
 * Builds polynomials limb by limb, and divides them. The removed limbs come first, so that each kept one is then built
 * and corrected in one go, while its blocks and its prime's twiddles are in the cache.
 */
export function buildAndDivide(
  space: Workspace,
  { forms, prepare }: Sums,
  { results, drop = 0, special = [], tail, digits = [] }: Division,
): void {
  const { ring, team } = space;
  const kept = results[0].length;
  const conversion = Conversion.dividing(ring, special, range(kept, kept + drop));
  const removed = conversion.limbs;
  const remainders = results.map((_, i) => (i === 0 && tail?.blocks) || space.shared(removed.length));
  const firstDivided = removed.length === 0 ? results.length : tail ? 1 : 0;
  const bases = remainders.slice(firstDivided).map((blocks) => new Basis(space, conversion, blocks));

  // A batch saves passes over the sources, and pays for that in room.
  const sources = Math.max(removed.length, digits[0]?.basis.conversion.limbs.length ?? 0);
  const room = Math.floor(space.ownRoom / Math.max(1, bases.length + digits.length));
  const width = Math.max(1, Math.min(MAX_ROWS, sources, room));
  const raised = digits.map(({ basis, source, key }) => {
    const extension = new Extension(space, basis, width, range(0, kept + drop).concat(special));
    for (const limb of basis.conversion.limbs) extension.polynomial[limb] = source[limb];
    for (const [i, form] of forms.entries()) form.addPair(extension.polynomial, key[i]);
    return extension;
  });
  const corrections = bases.map((basis) => new Extension(space, basis, width, range(0, kept)));
  for (const [i, { polynomial }] of corrections.entries()) forms[firstDivided + i].addScaled(polynomial);

  const forEachLimb = (limbs: readonly number[], extensions: Extension[], build: (limb: number) => void): void => {
    const batches = batchesOf(limbs, width, team.size);
    team.forEach(batches.length, (index) => {
      const batch = batches[index];
      for (let i = 0; i < extensions.length; i++) extensions[i].begin(batch);
      for (let place = 0; place < batch.length; place++) {
        for (let i = 0; i < extensions.length; i++) extensions[i].transform(batch[place]);
        prepare?.(batch[place]);
        build(batch[place]);
      }
    });
  };

  if (removed.length > 0) {
    forEachLimb(removed, raised, (limb) => {
      for (let i = 0; i < forms.length; i++) {
        const out = remainders[i][removed.indexOf(limb)];
        ring.sumAt(out, limb, forms[i]);
        if (i >= firstDivided) bases[i - firstDivided].load(limb, out);
      }
    });
    Basis.settle(space, bases);
  }
  forEachLimb(range(0, kept), raised.concat(corrections), (limb) => {
    for (let i = 0; i < forms.length; i++) {
      const out = results[i][limb];
      ring.sumAt(out, limb, forms[i]);
      if (drop > 0) ring.multiply(out, out, limb, conversion.divisions[limb]);
    }
  });
}
