import type { Chain } from "@blindrank/ckks";
import { link, type Plaintext, type Program, type Register, type Slots, type Step } from "./program.ts";

export interface Shape {
  readonly limbs: number;
  /** Exact: it follows the primes that were really divided out. */
  readonly scale: number;
}

/** A ciphertext, as a circuit sees it. */
export interface Ciphertext extends Shape {
  readonly register: Register;
}

/** One number for all slots, or one for each. */
export type Weight = number | Slots;

/** Σ a·b + Σ x·weight + offset. All products must have the same scale. */
export interface Combination {
  readonly products?: readonly (readonly [Ciphertext, Ciphertext])[];
  readonly terms?: readonly (readonly [Ciphertext, Weight])[];
  readonly offset?: Weight;
}

export interface Target {
  /** Primes to divide out at the end. */
  readonly drop?: number;
  /** The scale of the result. Products set it themselves; otherwise it follows the first term by default. */
  readonly scale?: number;
  /** Works on no more limbs than this. */
  readonly limbs?: number;
}

/** Above this scale, a rescale is still to come. */
const PENDING_SCALE = 2 ** 45;
/** A weight is rounded to a whole multiplier. That may cost no more than a small part of a rescale's noise. */
const WEIGHT_TOLERANCE = 2 ** -22;

/** The circuit is deeper than its chain of primes. */
export class OutOfPrimes extends Error {
  override readonly name = "OutOfPrimes";

  constructor() {
    super("The circuit is deeper than its chain of primes. Use a larger ring or lower degrees.");
  }
}

/** The circuit needs more slots than its ring has. */
export class OutOfSlots extends Error {
  override readonly name = "OutOfSlots";
}

/** What circuits are written against. It checks levels and scales, and traces each operation into a program. */
export class Evaluator {
  readonly slots: number;
  readonly #primes: readonly number[];
  readonly #steps: Step[] = [];
  #spareLimbs = Number.POSITIVE_INFINITY;

  constructor({ ringDimension, primes }: Chain) {
    this.slots = ringDimension / 2;
    this.#primes = primes;
  }

  /** The fewest limbs that `lower` has thrown away. The circuit would still run with that many fewer. */
  get spareLimbs(): number {
    return this.#spareLimbs;
  }

  program(): Program {
    return link(this.#steps);
  }

  /** What dropping `drop` of `limbs` limbs divides by. */
  divisor(limbs: number, drop = 1): number {
    if (limbs - drop < 0) throw new OutOfPrimes();
    let product = 1;
    for (let limb = limbs - drop; limb < limbs; limb++) product *= this.#primes[limb];
    return product;
  }

  read(name: string, { limbs, scale }: Shape): Ciphertext {
    return this.#trace({ kind: "read", name, limbs }, limbs, scale);
  }

  /** Numbers that the server knows, in the form of a ciphertext. It hides nothing. */
  constant(offset: Weight, shape: Shape): Ciphertext {
    return this.combine({ offset }, shape);
  }

  write(name: string, { register, limbs, scale }: Ciphertext): void {
    this.#steps.push({ kind: "write", name, source: register, limbs, scale });
  }

  combine({ products = [], terms = [], offset = 0 }: Combination, target: Target = {}): Ciphertext {
    const { drop = 0 } = target;
    let limbs = target.limbs ?? Number.POSITIVE_INFINITY;
    for (const product of products) limbs = Math.min(limbs, product[0].limbs, product[1].limbs);
    for (const term of terms) limbs = Math.min(limbs, term[0].limbs);
    if (limbs - drop < 1) throw new OutOfPrimes();
    const divisor = this.divisor(limbs, drop);
    const wanted = target.scale === undefined ? undefined : target.scale * divisor;
    const scale = wanted ?? (products.length > 0 ? products[0][0].scale * products[0][1].scale : terms[0][0].scale);
    for (const [a, b] of products) {
      if (Math.abs((a.scale * b.scale) / scale - 1) > 1e-12) throw new Error("Products differ in scale.");
    }

    const scaled: [Register, number][] = [];
    const masked: [Register, Plaintext][] = [];
    for (const [x, weight] of terms) {
      if (typeof weight === "number") scaled.push([x.register, multiplier(weight, scale / x.scale)]);
      else masked.push([x.register, { slots: weight, scale: scale / x.scale }]);
    }
    const step: Step = {
      kind: "combine",
      limbs,
      drop,
      products: products.map(([a, b]) => [a.register, b.register]),
      scaled,
      masked,
      constant: typeof offset === "number" ? Math.round(offset * scale) : 0,
      offset: typeof offset === "number" ? undefined : { slots: offset, scale },
    };
    return this.#trace(step, limbs - drop, scale / divisor);
  }

  /** Moves every slot left by `steps`, cyclically. */
  rotate(x: Ciphertext, steps: number): Ciphertext {
    if (steps % this.slots === 0) return x;
    const { register: source, limbs, scale } = x;
    return this.#trace({ kind: "rotate", source, limbs, steps, settled: scale < PENDING_SCALE }, limbs, scale);
  }

  /** Takes a key switch, and no prime. Only noise is ever imaginary, and this removes it. */
  realPart(x: Ciphertext): Ciphertext {
    const { register: source, limbs, scale } = x;
    const conjugate = this.#trace(
      { kind: "rotate", source, limbs, steps: "conjugate", settled: scale < PENDING_SCALE },
      limbs,
      scale,
    );
    return this.times(this.add(x, conjugate), 0.5);
  }

  /**
   * The same slots on `limbs` limbs, for slots whose root mean square is at most 1. All the limbs that x has go to the
   * key holder, so lower it first.
   */
  refresh(x: Ciphertext, limbs: number): Ciphertext {
    if (limbs >= this.#primes.length) throw new OutOfPrimes();
    return this.#trace(
      { kind: "refresh", source: x.register, sourceLimbs: x.limbs, limbs, size: x.scale },
      limbs,
      x.scale,
    );
  }

  /** Free, for a positive factor: only the scale changes. */
  times(x: Ciphertext, factor: number): Ciphertext {
    return { ...x, scale: x.scale / factor };
  }

  /** Free: later operations ignore the other limbs. */
  lower(x: Ciphertext, limbs: number): Ciphertext {
    if (x.limbs < limbs) throw new OutOfPrimes();
    this.#spareLimbs = Math.min(this.#spareLimbs, x.limbs - limbs);
    return { ...x, limbs };
  }

  add(...addends: Ciphertext[]): Ciphertext {
    return addends.length === 1 ? addends[0] : this.combine({ terms: addends.map((x) => [x, 1]) });
  }

  /** a − b + offset. */
  subtract(a: Ciphertext, b: Ciphertext, offset: Weight = 0): Ciphertext {
    return this.combine({
      terms: [
        [a, 1],
        [b, -1],
      ],
      offset,
    });
  }

  negate(x: Ciphertext): Ciphertext {
    return this.combine({ terms: [[x, -1]] });
  }

  addPlain(x: Ciphertext, offset: Weight): Ciphertext {
    return this.combine({ terms: [[x, 1]], offset });
  }

  /** Takes one prime. */
  multiply(a: Ciphertext, b: Ciphertext): Ciphertext {
    return this.combine({ products: [[a, b]] }, { drop: 1 });
  }

  /** Takes one prime, and keeps the scale unless told another. */
  multiplyPlain(x: Ciphertext, weight: Weight, scale: number = x.scale): Ciphertext {
    return this.combine({ terms: [[x, weight]] }, { drop: 1, scale });
  }

  /** x·weight at a larger scale, not yet rescaled. Rotations add next to no noise until it is. */
  weigh(x: Ciphertext, weight: Weight, scale: number): Ciphertext {
    return this.combine({ terms: [[x, weight]] }, { scale });
  }

  rescale(x: Ciphertext, drop: number): Ciphertext {
    return this.combine({ terms: [[x, 1]] }, { drop });
  }

  #trace(step: Step, limbs: number, scale: number): Ciphertext {
    return { register: this.#steps.push(step) - 1, limbs, scale };
  }
}

function multiplier(weight: number, ratio: number): number {
  const whole = Math.round(weight * ratio);
  if (Math.abs(whole / ratio - weight) > WEIGHT_TOLERANCE * Math.max(1, Math.abs(weight))) {
    throw new Error("Terms differ in scale. Bring them together with multiplyPlain, which takes a prime.");
  }
  return whole;
}
