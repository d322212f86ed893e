// The scalars of an exact base conversion. For M = Π qᵢ and yᵢ = x·(M/qᵢ)⁻¹ mod qᵢ, the centred x is M·(Σ yᵢ/qᵢ − v),
// where v is Σ yᵢ/qᵢ rounded. They depend on the primes alone, so each thread works them out once.
import { inverseMod, multiplyMod, productMod, type Ring } from "@blindrank/ckks";

interface Known {
  /** Of each prime modulo each other, once asked for. */
  readonly inverses: Uint32Array;
  readonly conversions: Map<number, Conversion>;
}

const known = new WeakMap<Ring, Known>();

/** From one or two runs of neighbouring limbs to others. Everything that goes in or comes out is in Montgomery's form. */
export class Conversion {
  readonly limbs: readonly number[];
  /** For each of `limbs`, what makes yᵢ of its coefficients. */
  readonly loads: readonly number[];
  /** For each other limb: what multiplies each yᵢ, and then v. */
  readonly rows: (Uint32Array | undefined)[];
  /** For each other limb: the inverse of the dropped primes. */
  readonly divisions: Uint32Array;
  readonly #ring: Ring;
  readonly #inverses: Uint32Array;
  /** Undefined unless it serves a division. */
  readonly #dropped: readonly number[] | undefined;

  private constructor(ring: Ring, inverses: Uint32Array, limbs: readonly number[], dropped?: readonly number[]) {
    this.#ring = ring;
    this.#inverses = inverses;
    this.#dropped = dropped;
    this.rows = ring.primes.map(() => undefined);
    this.divisions = new Uint32Array(ring.primes.length);
    this.limbs = [...limbs, ...(dropped ?? [])];
    this.loads = this.limbs.map((limb) => {
      // A dropped limb holds X/P, which already has the inverse of the special primes.
      const others = (dropped?.includes(limb) ? dropped : this.limbs).filter((other) => other !== limb);
      const q = ring.primes[limb];
      return inverseMod(multiplyMod(this.#product(others, q), ring.radix[limb], q), q);
    });
  }

  /** Gives x itself in the other limbs. */
  static raising(ring: Ring, limbs: readonly number[]): Conversion {
    return Conversion.#of(ring, limbs);
  }

  /** For X in the special limbs and X/P in the ordinary ones. It gives what makes X/P a multiple of the dropped primes. */
  static dividing(ring: Ring, special: readonly number[], dropped: readonly number[]): Conversion {
    return Conversion.#of(ring, special, dropped);
  }

  static #of(ring: Ring, limbs: readonly number[], dropped?: readonly number[]): Conversion {
    const own = known.get(ring) ?? { inverses: new Uint32Array(ring.primes.length ** 2), conversions: new Map() };
    const count = ring.primes.length + 1;
    const runOf = (run: readonly number[]): number => (run[0] ?? 0) * count + run.length;
    const name = dropped ? runOf(limbs) * count * count + runOf(dropped) : -runOf(limbs);
    const conversion = own.conversions.get(name) ?? new Conversion(ring, own.inverses, limbs, dropped);
    known.set(ring, own);
    own.conversions.set(name, conversion);
    return conversion;
  }

  /** Works out `rows` and `divisions` for these limbs, unless they are its own. */
  reach(limbs: readonly number[]): void {
    for (const limb of limbs) if (!this.rows[limb] && !this.limbs.includes(limb)) this.#makeRow(limb);
  }

  #makeRow(limb: number): void {
    const { primes, radix } = this.#ring;
    const q = primes[limb];
    const factor = this.#dropped ? q - this.#product(this.#dropped, q) : this.#product(this.limbs, q);
    const unit = multiplyMod(multiplyMod(factor, radix[limb], q), radix[limb], q);
    const row = new Uint32Array(this.limbs.length + 1);
    let division = 1;
    for (let i = 0; i < this.limbs.length; i++) {
      const at = this.limbs[i] * primes.length + limb;
      this.#inverses[at] ||= inverseMod(primes[this.limbs[i]], q);
      row[i] = multiplyMod(unit, this.#inverses[at], q);
      if (this.#dropped?.includes(this.limbs[i])) division = multiplyMod(division, this.#inverses[at], q);
    }
    row[this.limbs.length] = q - unit;
    this.divisions[limb] = division;
    this.rows[limb] = row;
  }

  #product(limbs: readonly number[], q: number): number {
    const primes = limbs.map((limb) => this.#ring.primes[limb]);
    return productMod(primes, q);
  }
}
