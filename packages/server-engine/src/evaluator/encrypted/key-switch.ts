import type { Address, Sum } from "@blindrank/ckks";
import type { KeySpec } from "@blindrank/shared-protocol";
import { Basis, range } from "./basis.ts";
import { buildAndDivide, type LimbSums, type Preparation, type Tail } from "./division.ts";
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
  readonly addend: LimbSums;
}

export function specialLimbsOf({ spec }: SwitchingKey): number[] {
  return range(spec.limbs, spec.limbs + spec.specialLimbs);
}

/** Hybrid key switching (Han and Ki): raises each digit of the source to Q·P, multiplies by the key, divides by P. */
export function switchKey(space: Workspace, { key, results, drop = 0, tail, source, addend }: Switch): void {
  const { team } = space;
  const { digitLimbs } = key.spec;
  const limbs = results[0].length + drop;
  const polynomial = space.shared(limbs);
  const digits = range(0, Math.ceil(limbs / digitLimbs)).map((digit) => {
    const own = range(digit * digitLimbs, Math.min(limbs, (digit + 1) * digitLimbs));
    return new Basis(space, own, space.shared(own.length));
  });
  team.forEach(limbs, (limb) => {
    source(polynomial[limb], limb);
    digits[Math.floor(limb / digitLimbs)].load(limb, polynomial[limb]);
  });
  Basis.settle(space, digits);

  // For each limb of the latest batch, where each digit lies in it.
  const places: (readonly Address[])[] = [];
  const preparation: Preparation = {
    blocks: digits.length,
    sources: digits[0].limbs.length,
    run(batch, blocks) {
      batch.forEach((limb, place) => {
        places[limb] = blocks[place];
      });
      digits.forEach((basis, digit) => {
        const foreign = batch.filter((limb) => !basis.limbs.includes(limb));
        basis.extend(foreign.map((limb) => ({ out: places[limb][digit], limb, factor: basis.modulus(limb) })));
      });
    },
  };
  const sums: LimbSums = (limb) => {
    const raised = places[limb].map((block, digit) => {
      if (digits[digit].limbs.includes(limb)) return polynomial[limb];
      space.ring.ntt(block, block, limb);
      return block;
    });
    const withKey = ({ pairs = [], scaled = [], constant = 0 }: Sum, half: number): Sum => ({
      pairs: pairs.concat(raised.map((block, digit) => [block, key.digits[digit][half][limb]] as const)),
      scaled,
      constant,
    });
    return addend(limb).map(withKey);
  };
  buildAndDivide(space, sums, { results, drop, special: specialLimbsOf(key), tail, preparation });
}
