import { type Address, Encoder, liftLimb, multiplyMod, reduce, type Sum, splitCoefficients } from "@blindrank/ckks";
import { keyUseOf, routeOf } from "../key-use.ts";
import type { Combine, Machine, Plaintext, Read, Refresh, Rotate, Slots, Write } from "../program.ts";
import { buildAndDivide, type LimbSums, type Tail } from "./division.ts";
import { type SwitchingKey, specialLimbsOf, switchKey } from "./key-switch.ts";
import { unmask } from "./lift.ts";
import { allocatePair, type Pair, type Workspace } from "./workspace.ts";

function valuesOf(slots: Slots, count: number): Float64Array {
  const values = new Float64Array(count);
  for (let slot = 0; slot < count; slot++) values[slot] = slots(slot);
  return values;
}

const smallEncoders = new Map<number, Encoder>();

function smallEncoder(ringDimension: number): Encoder {
  const encoder = smallEncoders.get(ringDimension) ?? new Encoder(ringDimension);
  smallEncoders.set(ringDimension, encoder);
  return encoder;
}

/** Runs programs on real ciphertexts. Every member of a team runs the whole program. */
export class EncryptedMachine implements Machine<Pair> {
  readonly #space: Workspace;
  readonly #encoder: Encoder;
  readonly #keys: readonly SwitchingKey[];
  readonly #named: ReadonlyMap<string, Pair>;
  readonly #borrowed: ReadonlySet<Pair>;
  /**
   * Only c1 goes into a key switch, so a rotation leaves its c0 undivided, and so do sums of such ciphertexts.
   * A chain of rotations and additions then divides c0 once, which saves a quarter of each rotation.
   */
  readonly #tails = new Map<Pair, Tail>();

  /** `named` holds every value that the program reads or writes. */
  constructor(space: Workspace, encoder: Encoder, keys: readonly SwitchingKey[], named: ReadonlyMap<string, Pair>) {
    this.#space = space;
    this.#encoder = encoder;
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
    this.#space.allocator.free(pair.flat());
  }

  combine(step: Combine, registers: readonly Pair[]): Pair {
    const space = this.#space;
    const { limbs, drop, products, scaled, masked } = step;
    const operands = [...products.flat(), ...[...scaled, ...masked].map(([x]) => x)].map((x) => registers[x]);
    const onlyAdds = drop + products.length + masked.length === 0;
    const special = onlyAdds ? operands.map((pair) => this.#tails.get(pair)).find(Boolean)?.limbs : undefined;
    for (const pair of operands) this.#settleUnless(pair, special);

    const results = allocatePair(space.allocator, limbs - drop);
    const tail = special && this.#addTail(results, special);
    space.scope(() => {
      const linear = this.#linearPart(step, registers);
      const [key] = this.#route(step);
      if (key) {
        const source = (out: Address, limb: number): void =>
          space.ring.sum(out, limb, {
            pairs: products.map(([a, b]) => [registers[a][1][limb], registers[b][1][limb]]),
          });
        switchKey(space, { key, results, drop, source, addend: (limb) => (limb < limbs ? linear(limb) : [{}, {}]) });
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
      const addend: LimbSums = (limb) => {
        // Without a tail, P·c0 is zero in the special limbs.
        const c0 = limb < limbs ? pair[0][limb] : this.#tails.get(pair)?.blocks[limb - special[0]];
        if (c0 === undefined) return [{}, {}];
        ring.permute(moved, c0, table);
        return [{ scaled: [[moved, 1]] }, {}];
      };
      switchKey(space, { key, results, tail, source, addend });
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
    team.forEach(limbs.length, (i) => {
      const terms = scaled.flatMap(([x, scalar]) => {
        const block = this.#tails.get(registers[x])?.blocks[i];
        return block === undefined ? [] : [[block, reduce(scalar, ring.primes[limbs[i]])] as const];
      });
      ring.sum(blocks[i], limbs[i], { scaled: terms });
    });
  }

  /** Does the division that a rotation put off, unless the tail is over just these special limbs. */
  #settleUnless(pair: Pair, special?: readonly number[]): void {
    const tail = this.#tails.get(pair);
    if (!tail || String(tail.limbs) === String(special)) return;
    const sums: LimbSums = (limb) => [{ scaled: [[pair[0][limb] ?? tail.blocks[tail.limbs.indexOf(limb)], 1]] }];
    this.#space.scope(() => buildAndDivide(this.#space, sums, { results: [pair[0]], special: tail.limbs }));
    this.#dropTail(pair);
  }

  /** Encodes once, and then gives one limb at a time, always in the same block. */
  #encode({ slots, scale }: Plaintext): (limb: number) => Address {
    const { ring } = this.#space;
    const values = valuesOf(slots, slots.period ?? ring.ringDimension / 2);
    // Slots that repeat are those of a smaller ring.
    const encoder = slots.period ? smallEncoder(2 * slots.period) : this.#encoder;
    const [high, low, out] = this.#space.own(3);
    const split = splitCoefficients(ring, encoder.encode(values, scale), high, low);
    return (limb) => {
      liftLimb(ring, out, limb, split, ring.radix[limb]);
      return out;
    };
  }

  /** All of a combination but the part that multiplies s². */
  #linearPart(step: Combine, registers: readonly Pair[]): LimbSums {
    const { ring } = this.#space;
    const masks = step.masked.map(([, plaintext]) => this.#encode(plaintext));
    const offset = step.offset && this.#encode(step.offset);
    return (limb) => {
      const q = ring.primes[limb];
      const at = (register: number, half: number): Address => registers[register][half][limb];
      const maskLimbs = masks.map((mask) => mask(limb));
      const [first, second] = [0, 1].map((half) => ({
        pairs: step.masked.map(([x], i): [Address, Address] => [at(x, half), maskLimbs[i]]),
        scaled: step.scaled.map(([x, scalar]): [Address, number] => [at(x, half), reduce(scalar, q)]),
        constant: 0,
      })) satisfies Sum[];
      for (const [a, b] of step.products) {
        first.pairs.push([at(a, 0), at(b, 0)]);
        second.pairs.push([at(a, 0), at(b, 1)], [at(a, 1), at(b, 0)]);
      }
      if (offset) first.scaled.push([offset(limb), 1]);
      first.constant = multiplyMod(reduce(step.constant, q), ring.radix[limb], q);
      return [first, second];
    };
  }
}
