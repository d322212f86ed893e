// Exact base conversion. For M = Π qᵢ and yᵢ = x·(M/qᵢ)⁻¹ mod qᵢ, the centred x is M·(Σ yᵢ/qᵢ − v), where v is
// Σ yᵢ/qᵢ rounded. Floats give v well enough: an error only swaps a value near M/2 for the one near −M/2.
import { type Address, inverseMod, multiplyMod, TILE } from "@blindrank/ckks";
import type { Workspace } from "./workspace.ts";

/** A polynomial modulo the primes of some limbs, on its way to other limbs. */
export class Basis {
  readonly limbs: readonly number[];
  readonly #space: Workspace;
  readonly #fractions: readonly Address[];
  readonly #overflow: Address;

  /** `fractions` are blocks for the yᵢ, one for each limb. */
  constructor(space: Workspace, limbs: readonly number[], fractions: readonly Address[]) {
    this.limbs = limbs;
    this.#space = space;
    this.#fractions = fractions;
    [this.#overflow] = space.shared(1);
  }

  /** Completes bases whose every limb has been loaded. */
  static settle(space: Workspace, bases: readonly Basis[]): void {
    const { ring, team } = space;
    const slice = TILE * Math.ceil(ring.ringDimension / TILE / team.size);
    team.forEach(bases.length * team.size, (index) => {
      const basis = bases[Math.floor(index / team.size)];
      const from = (index % team.size) * slice;
      const to = Math.min(ring.ringDimension, from + slice);
      ring.roundFractions(basis.#overflow, basis.#fractions, basis.limbs, from, to);
    });
  }

  /** M modulo the prime of a limb, leaving that prime out if it is one of M's. */
  modulus(limb: number): number {
    return this.#space.product(this.limbs, limb);
  }

  /** Takes in one limb of x, which is `source` times `factor`. */
  load(limb: number, source: Address, factor = 1): void {
    const { ring } = this.#space;
    const q = ring.primes[limb];
    const inverse = inverseMod(multiplyMod(this.modulus(limb), ring.radix[limb], q), q);
    ring.inverseNtt(this.#fractions[this.limbs.indexOf(limb)], source, limb, multiplyMod(inverse, factor, q));
  }

  /** factor·x/M in some limbs outside the basis, in Montgomery's form. It is yet to be transformed. */
  extend(targets: readonly { out: Address; limb: number; factor: number }[]): void {
    const { ring } = this.#space;
    const rows = targets.map(({ out, limb, factor }) => {
      const q = ring.primes[limb];
      const unit = multiplyMod(factor, ring.radix[limb], q);
      const scalars = this.limbs.map((source) => multiplyMod(unit, this.#space.inverse(source, limb), q));
      scalars.push(q - unit);
      return { out, limb, scalars };
    });
    ring.combine(this.#fractions.concat(this.#overflow), rows);
  }
}

export function range(from: number, to: number): number[] {
  const list: number[] = [];
  for (let i = from; i < to; i++) list.push(i);
  return list;
}
