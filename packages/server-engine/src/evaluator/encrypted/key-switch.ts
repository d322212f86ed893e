import type { Address } from "@blindrank/ckks";
import type { KeySpec } from "@blindrank/shared-protocol";
import { Basis, range } from "./basis.ts";
import { Conversion } from "./conversion.ts";
import { buildAndDivide, type Sums, type Tail } from "./division.ts";
import type { Pair, Workspace } from "./workspace.ts";

/** A key in memory: a pair over all its limbs for each digit. The ordinary limbs are already divided by P. */
export interface SwitchingKey {
  readonly spec: KeySpec;
  readonly digits: readonly Pair[];
}

export interface Switch {
  readonly key: SwitchingKey;
  readonly results: Pair;
  readonly drop?: number;
  readonly tail?: Tail;
  /** Writes one limb of the polynomial that multiplies the other secret. */
  readonly source: (out: Address, limb: number) => void;
  /** What is already under the right secret, times P in the special limbs. */
  readonly addend: Sums;
}

export function specialLimbsOf({ spec }: SwitchingKey): number[] {
  return range(spec.limbs, spec.limbs + spec.specialLimbs);
}

/** Hybrid key switching (Han and Ki): raises each digit of the source to Q·P, multiplies by the key, divides by P. */
export function switchKey(space: Workspace, { key, results, drop = 0, tail, source, addend }: Switch): void {
  const { digitLimbs } = key.spec;
  const limbs = results[0].length + drop;
  const polynomial = space.shared(limbs);
  const bases = range(0, Math.ceil(limbs / digitLimbs)).map((digit) => {
    const own = range(digit * digitLimbs, Math.min(limbs, (digit + 1) * digitLimbs));
    return new Basis(space, Conversion.raising(space.ring, own), space.shared(own.length));
  });
  space.team.forEach(limbs, (limb) => {
    source(polynomial[limb], limb);
    bases[Math.floor(limb / digitLimbs)].load(limb, polynomial[limb]);
  });
  Basis.settle(space, bases);
  const digits = bases.map((basis, digit) => ({ basis, source: polynomial, key: key.digits[digit] }));
  buildAndDivide(space, addend, { results, drop, special: specialLimbsOf(key), tail, digits });
}
