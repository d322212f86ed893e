import {
  type Address,
  Form,
  liftLimb,
  multiplyMod,
  type Polynomial,
  reduce,
  type SplitCoefficients,
  splitCoefficients,
} from "@blindrank/ckks";
import { keyUseOf, routeOf } from "../key-use.ts";
import type { Combine, Machine, Plaintext, Read, Refresh, Rotate, Write } from "../program.ts";
import { operands as operandsOf } from "../program.ts";
import { range } from "./basis.ts";
import { buildAndDivide, type Sums, type Tail } from "./division.ts";
import { type SwitchingKey, specialLimbsOf, switchKey } from "./key-switch.ts";
import { unmask } from "./lift.ts";
import { coefficientsOf } from "./plaintexts.ts";
import { allocatePair, type Pair, type Workspace } from "./workspace.ts";

/** With the tail's blocks at their limbs. Those in between are never read. */
function withTail(polynomial: Polynomial, tail: Tail | undefined): Polynomial {
  return tail ? polynomial.concat(range(polynomial.length, tail.limbs[0]), tail.blocks) : polynomial;
}

/** Runs programs on real ciphertexts. Every member of a team runs the whole program. */
export class EncryptedMachine implements Machine<Pair> {
  readonly #space: Workspace;
  readonly #keys: readonly SwitchingKey[];
  readonly #named: ReadonlyMap<string, Pair>;
  readonly #borrowed: ReadonlySet<Pair>;
  /**
   * Only c1 goes into a key switch, so a rotation leaves its c0 undivided, and so do sums of such ciphertexts.
   * A chain of rotations and additions then divides c0 once, which saves a quarter of each rotation.
   */
  readonly #tails = new Map<Pair, Tail>();

  /** `named` holds every value that the program reads or writes. */
  constructor(space: Workspace, keys: readonly SwitchingKey[], named: ReadonlyMap<string, Pair>) {
    this.#space = space;
    this.#keys = keys;
    this.#named = named;
    this.#borrowed = new Set(named.values());
  }

  read({ name }: Read | Write): Pair {
    const pair = this.#named.get(name);
    if (!pair) throw new Error(`${name} is not in memory.`);
    return pair;
  }

  write(step: Write, source: Pair): void {
    const { ring, team } = this.#space;
    const sum = this.read(step);
    this.#settleUnless(source);
    team.forEach(sum[0].length, (limb) =>
      team.exclusively(() => {
        for (const half of [0, 1]) ring.add(sum[half][limb], sum[half][limb], source[half][limb], limb);
      }),
    );
  }

  free(pair: Pair): void {
    if (this.#borrowed.has(pair)) return;
    this.#dropTail(pair);
    for (const polynomial of pair) this.#space.allocator.free(polynomial);
  }

  combine(step: Combine, registers: readonly Pair[]): Pair {
    const space = this.#space;
    const { limbs, drop, products, masked } = step;
    const operands = operandsOf(step).map((x) => registers[x]);
    const onlyAdds = drop + products.length + masked.length === 0;
    const special = onlyAdds ? operands.map((pair) => this.#tails.get(pair)).find(Boolean)?.limbs : undefined;
    for (const pair of operands) this.#settleUnless(pair, special);

    const results = allocatePair(space.allocator, limbs - drop);
    const tail = special && this.#addTail(results, special);
    space.scope(() => {
      const linear = this.#linearPart(step, registers);
      const [key] = this.#route(step);
      if (key) {
        const squares = new Form();
        for (const [a, b] of products) squares.addPair(registers[a][1], registers[b][1]);
        const source = (out: Address, limb: number): void => space.ring.sumAt(out, limb, squares);
        switchKey(space, { key, results, drop, source, addend: linear });
        return;
      }
      buildAndDivide(space, linear, { results, drop });
      if (tail) this.#sumTails(tail, step, registers);
    });
    return results;
  }

  rotate(step: Rotate, source: Pair): Pair {
    let current = source;
    for (const key of this.#route(step)) {
      const rotated = this.#applyRotation(current, key, step.limbs);
      if (current !== source) this.free(current);
      current = rotated;
    }
    return current;
  }

  refresh({ source, sourceLimbs, limbs, reply }: Refresh, registers: readonly Pair[]): Pair {
    if (!reply) throw new Error("A refresh needs the key holder. Split the program first.");
    const space = this.#space;
    const [share, mask] = reply.map((register) => registers[register]);
    const results = allocatePair(space.allocator, limbs);
    space.scope(() => unmask(space, results, registers[source][0].slice(0, sourceLimbs), share[0], mask));
    return results;
  }

  #route(step: Combine | Rotate): SwitchingKey[] {
    const use = keyUseOf(step, this.#space.ring.ringDimension / 2);
    return use ? routeOf(this.#keys, use) : [];
  }

  #applyRotation(pair: Pair, key: SwitchingKey, limbs: number): Pair {
    const space = this.#space;
    const { ring } = space;
    const special = specialLimbsOf(key);
    this.#settleUnless(pair, special);
    const results = allocatePair(space.allocator, limbs);
    const tail = this.#addTail(results, special);
    space.scope(() => {
      const [table, moved] = space.own(2);
      ring.buildRotation(table, key.spec.rotation);
      const source = (out: Address, limb: number): void => ring.permute(out, pair[1][limb], table);
      // Without a tail, P·c0 is zero in the special limbs.
      const c0 = withTail(pair[0].slice(0, limbs), this.#tails.get(pair));
      const prepare = (limb: number): void => {
        if (limb < c0.length) ring.permute(moved, c0[limb], table);
      };
      const forms = [new Form().addScaled(c0.map(() => moved)), new Form()];
      switchKey(space, { key, results, tail, source, addend: { forms, prepare } });
    });
    return results;
  }

  #addTail(pair: Pair, limbs: readonly number[]): Tail {
    const tail = { limbs, blocks: this.#space.allocator.allocate(limbs.length) };
    this.#tails.set(pair, tail);
    return tail;
  }

  #dropTail(pair: Pair): void {
    this.#space.allocator.free(this.#tails.get(pair)?.blocks ?? []);
    this.#tails.delete(pair);
  }

  #sumTails({ limbs, blocks }: Tail, { scaled }: Combine, registers: readonly Pair[]): void {
    const { ring, team } = this.#space;
    const form = new Form();
    for (const [x, scalar] of scaled) form.addScaled(withTail([], this.#tails.get(registers[x])), scalar);
    team.forEach(limbs.length, (i) => ring.sumAt(blocks[i], limbs[i], form));
  }

  /** Does the division that a rotation put off, unless the tail is over just these special limbs. */
  #settleUnless(pair: Pair, special?: readonly number[]): void {
    const tail = this.#tails.get(pair);
    if (!tail || String(tail.limbs) === String(special)) return;
    const forms = [new Form().addScaled(withTail(pair[0], tail))];
    this.#space.scope(() => buildAndDivide(this.#space, { forms }, { results: [pair[0]], special: tail.limbs }));
    this.#dropTail(pair);
  }

  /** All of a combination but the part that multiplies s². */
  #linearPart({ limbs, products, scaled, masked, offset, constant }: Combine, registers: readonly Pair[]): Sums {
    const { ring } = this.#space;
    const forms = [new Form(), new Form()];
    const part = (register: number, half: number): Polynomial => registers[register][half].slice(0, limbs);
    const plaintexts: { split: SplitCoefficients; out: Address }[] = [];
    // It is encoded once, and then comes one limb at a time, always in the same block.
    const encoded = (plaintext: Plaintext): Polynomial => {
      const [high, low, out] = this.#space.own(3);
      plaintexts.push({
        split: splitCoefficients(ring, coefficientsOf(plaintext, ring.ringDimension), high, low),
        out,
      });
      return range(0, limbs).fill(out);
    };
    for (const [a, b] of products) {
      forms[0].addPair(part(a, 0), part(b, 0));
      forms[1].addPair(part(a, 0), part(b, 1)).addPair(part(a, 1), part(b, 0));
    }
    for (const [x, plaintext] of masked) {
      const mask = encoded(plaintext);
      for (const half of [0, 1]) forms[half].addPair(mask, registers[x][half]);
    }
    for (const [x, scalar] of scaled) for (const half of [0, 1]) forms[half].addScaled(part(x, half), scalar);
    if (offset) forms[0].addScaled(encoded(offset));
    for (let limb = 0; constant !== 0 && limb < limbs; limb++) {
      const q = ring.primes[limb];
      forms[0].constants.push(multiplyMod(reduce(constant, q), ring.radix[limb], q));
    }
    const prepare = (limb: number): void => {
      if (limb < limbs) for (const { split, out } of plaintexts) liftLimb(ring, out, limb, split, ring.radix[limb]);
    };
    return { forms, prepare: plaintexts.length > 0 ? prepare : undefined };
  }
}
