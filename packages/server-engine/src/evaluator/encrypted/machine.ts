import {
  type Address,
  type Encoder,
  liftLimb,
  multiplyMod,
  reduce,
  type Sum,
  splitCoefficients,
} from "@blindrank/ckks";
import { keyUseOf, routeOf } from "../key-use.ts";
import type { Combine, Machine, Plaintext, Read, Rotate, Write } from "../program.ts";
import { buildAndDivide, type LimbSums } from "./division.ts";
import { type SwitchingKey, switchKey } from "./key-switch.ts";
import type { Pair, Workspace } from "./workspace.ts";

/** Runs programs on real ciphertexts. Every member of a team runs the whole program. */
export class EncryptedMachine implements Machine<Pair> {
  readonly #space: Workspace;
  readonly #encoder: Encoder;
  readonly #keys: readonly SwitchingKey[];
  readonly #named: ReadonlyMap<string, Pair>;
  readonly #borrowed: ReadonlySet<Pair>;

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
    team.forEach(sum[0].length, (limb) =>
      team.exclusively(() => {
        for (const half of [0, 1]) ring.add(sum[half][limb], sum[half][limb], source[half][limb], limb);
      }),
    );
  }

  free(pair: Pair): void {
    if (!this.#borrowed.has(pair)) this.#space.allocator.free(pair.flat());
  }

  combine(step: Combine, registers: readonly Pair[]): Pair {
    const space = this.#space;
    const { limbs, drop } = step;
    return space.scope(() => {
      const addend = this.#linearPart(step, registers);
      const [key] = this.#route(step);
      if (!key) return buildAndDivide(space, addend, limbs, drop);
      const source = (out: Address, limb: number): void =>
        space.ring.sum(out, limb, {
          pairs: step.products.map(([a, b]) => [registers[a][1][limb], registers[b][1][limb]]),
        });
      return switchKey(space, { key, limbs, drop, source, addend });
    });
  }

  rotate(step: Rotate, source: Pair): Pair {
    let current = source;
    for (const key of this.#route(step)) {
      const rotated = this.#space.scope(() => this.#applyRotation(current, key, step.limbs));
      if (current !== source) this.free(current);
      current = rotated;
    }
    return current;
  }

  #route(step: Combine | Rotate): SwitchingKey[] {
    const use = keyUseOf(step, this.#space.ring.ringDimension / 2);
    return use ? routeOf(this.#keys, use) : [];
  }

  #applyRotation([c0, c1]: Pair, key: SwitchingKey, limbs: number): Pair {
    const { ring } = this.#space;
    const [table, moved] = this.#space.own(2);
    ring.buildRotation(table, key.spec.rotation);
    const source = (out: Address, limb: number): void => ring.permute(out, c1[limb], table);
    const addend: LimbSums = (limb) => {
      ring.permute(moved, c0[limb], table);
      return [{ scaled: [[moved, 1]] }, {}];
    };
    return switchKey(this.#space, { key, limbs, drop: 0, source, addend });
  }

  /** Encodes once, and then gives one limb at a time, always in the same block. */
  #encode({ slots, scale }: Plaintext): (limb: number) => Address {
    const { ring } = this.#space;
    const values = new Float64Array(ring.ringDimension / 2);
    for (let slot = 0; slot < values.length; slot++) values[slot] = slots(slot);
    const [high, low, out] = this.#space.own(3);
    const split = splitCoefficients(ring, this.#encoder.encode(values, scale), high, low);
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
