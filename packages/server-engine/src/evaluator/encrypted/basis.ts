// A polynomial on its way through a base conversion. Floats give its v well enough: an error only swaps a value near
// M/2 for the one near −M/2.
//
// What runs for every limb, here and in the files that use this one, is a few plain loops. V8 would spend longer on
// optimising anything richer than a short job takes, on cores that the kernels need.
import { type Address, type Ring, TILE } from "@blindrank/ckks";
import type { Conversion } from "./conversion.ts";
import type { Workspace } from "./workspace.ts";

export class Basis {
  readonly conversion: Conversion;
  readonly #ring: Ring;
  readonly #fractions: readonly Address[];
  /** The yᵢ, and then v. */
  readonly terms: readonly Address[];

  /** `fractions` are blocks for the yᵢ, one for each limb. */
  constructor(space: Workspace, conversion: Conversion, fractions: readonly Address[]) {
    this.conversion = conversion;
    this.#ring = space.ring;
    this.#fractions = fractions;
    this.terms = fractions.concat(space.shared(1));
  }

  /** Completes bases whose every limb has been loaded. */
  static settle({ ring, team }: Workspace, bases: readonly Basis[]): void {
    const slice = TILE * Math.ceil(ring.ringDimension / TILE / team.size);
    team.forEach(bases.length * team.size, (index) => {
      const basis = bases[Math.floor(index / team.size)];
      const from = (index % team.size) * slice;
      const to = Math.min(ring.ringDimension, from + slice);
      ring.roundFractions(basis.terms[basis.#fractions.length], basis.#fractions, basis.conversion.limbs, from, to);
    });
  }

  /** Takes in one limb of x. */
  load(limb: number, source: Address): void {
    const { limbs, loads } = this.conversion;
    const at = limbs.indexOf(limb);
    this.#ring.inverseNtt(this.#fractions[at], source, limb, loads[at]);
  }
}

export function range(from: number, to: number): number[] {
  const list: number[] = [];
  for (let i = from; i < to; i++) list.push(i);
  return list;
}
