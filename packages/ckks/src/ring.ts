import { CkksError } from "./errors.ts";
import { blockBytes } from "./heap.ts";
import { type Address, type Kernels, MAX_ROWS } from "./kernels/kernels.ts";
import { inverseMod, multiplyMod, powerMod, reduce } from "./modular.ts";
import { packedBytes } from "./packing.ts";
import type { Chain } from "./parameters.ts";
import { primitiveRoot } from "./primes.ts";

/** A polynomial in RNS form: limb i holds its residues modulo prime i. Transformed, unless stated otherwise. */
export type Polynomial = readonly Address[];

/** Σ a·b / 2³² over `pairs`, plus Σ x·scalar over `scaled`, plus `constant`. Scalars lie in [0, q). */
export interface Sum {
  pairs?: readonly (readonly [Address, Address])[];
  scaled?: readonly (readonly [Address, number])[];
  constant?: number;
}

/** A `Sum` in all limbs. A term is zero in those that its first polynomial lacks. */
export class Form {
  /** a, b, a, b and so on. */
  readonly pairs: Polynomial[] = [];
  readonly scaled: Polynomial[] = [];
  /** One for each of `scaled`: a whole number of any size. */
  readonly weights: number[] = [];
  /** One for each limb, as far as there are any. */
  readonly constants: number[] = [];

  addPair(a: Polynomial, b: Polynomial): this {
    this.pairs.push(a, b);
    return this;
  }

  addScaled(x: Polynomial, weight = 1): this {
    this.scaled.push(x);
    this.weights.push(weight);
    return this;
  }
}

/** Σ xᵢ·scalarsᵢ / 2³² in one limb, to be written to `out`. */
export interface Row {
  readonly out: Address;
  readonly limb: number;
  readonly scalars: ArrayLike<number>;
}

/** The two twiddle tables of each prime. Threads on one memory share them. */
export type Twiddles = readonly (readonly [Address, Address])[];

/** Rotating the slots by one is X → X³, as in Microsoft SEAL. */
export const SLOT_GENERATOR = 3;

/** X → X^element moves every slot left by `steps`, in [0, n/2). For n/2, it conjugates them. */
export function galoisElement(n: number, steps: number): number {
  return steps === n / 2 ? 2 * n - 1 : powerMod(SLOT_GENERATOR, steps, 2 * n);
}

export function fillTwiddles(kernels: Kernels, ringDimension: number, prime: number, tables: Twiddles[number]): void {
  kernels.buildTwiddles(...tables, ringDimension, prime, primitiveRoot(ringDimension, prime));
}

/**
 * Z[X]/(Xⁿ + 1), one limb at a time. `limb` is a position in the chain. Each thread needs its own Ring.
 *
 * What runs for every limb indexes its arrays: iterators are slow until V8 has optimised them, and slow to optimise.
 */
export class Ring implements Chain {
  readonly ringDimension: number;
  readonly primes: readonly number[];
  /** 2³² modulo each prime. A pair of vectors multiplies exactly when one of them carries this factor. */
  readonly radix: readonly number[];
  readonly #kernels: Kernels;
  readonly #memory: WebAssembly.Memory;
  readonly #twiddles: Twiddles;
  readonly #dimensionInverse: readonly number[];
  readonly #terms: Address;
  #termsView: Uint32Array = new Uint32Array(0);

  /** `terms` is a block for this ring's own use. */
  constructor(chain: Chain, kernels: Kernels, memory: WebAssembly.Memory, twiddles: Twiddles, terms: Address) {
    this.ringDimension = chain.ringDimension;
    this.primes = chain.primes;
    this.radix = chain.primes.map((prime) => 2 ** 32 % prime);
    this.#dimensionInverse = chain.primes.map((prime) => inverseMod(chain.ringDimension, prime));
    this.#kernels = kernels;
    this.#memory = memory;
    this.#twiddles = twiddles;
    this.#terms = terms;
  }

  /** A view of a block, good until the memory next grows. */
  words(block: Address): Uint32Array {
    return new Uint32Array(this.#memory.buffer, block, this.ringDimension);
  }

  ntt(out: Address, source: Address, limb: number): void {
    const tables = this.#twiddles[limb];
    this.#kernels.ntt(out, source, this.ringDimension, this.primes[limb], tables[0], tables[1]);
  }

  /** The coefficients of `source`, times `factor`. */
  inverseNtt(out: Address, source: Address, limb: number, factor = 1): void {
    const q = this.primes[limb];
    const scalar = multiplyMod(factor, this.#dimensionInverse[limb], q);
    const tables = this.#twiddles[limb];
    this.#kernels.inverseNtt(out, source, this.ringDimension, q, tables[0], tables[1], scalar);
  }

  add(out: Address, a: Address, b: Address, limb: number): void {
    this.#kernels.add(out, a, b, this.ringDimension, this.primes[limb]);
  }

  multiply(out: Address, source: Address, limb: number, factor: number): void {
    this.#kernels.multiply(out, source, this.ringDimension, this.primes[limb], factor);
  }

  sum(out: Address, limb: number, { pairs = [], scaled = [], constant = 0 }: Sum): void {
    const q = this.primes[limb];
    const radix = this.radix[limb];
    const terms = this.#table();
    let at = 0;
    for (let i = 0; i < pairs.length; i++) {
      terms[at++] = pairs[i][0];
      terms[at++] = pairs[i][1];
    }
    for (let i = 0; i < scaled.length; i++) {
      terms[at++] = scaled[i][0];
      terms[at++] = multiplyMod(scaled[i][1], radix, q);
    }
    const start = multiplyMod(constant, radix, q);
    this.#kernels.sumProducts(out, this.ringDimension, q, this.#terms, pairs.length, at / 2, start);
  }

  /** As `sum`, with nothing to build for each limb. */
  sumAt(out: Address, limb: number, { pairs, scaled, weights, constants }: Form): void {
    const q = this.primes[limb];
    const radix = this.radix[limb];
    const terms = this.#table();
    let at = 0;
    for (let i = 0; i < pairs.length; i += 2) {
      if (limb >= pairs[i].length) continue;
      terms[at++] = pairs[i][limb];
      terms[at++] = pairs[i + 1][limb];
    }
    const pairCount = at >> 1;
    for (let i = 0; i < scaled.length; i++) {
      if (limb >= scaled[i].length) continue;
      terms[at++] = scaled[i][limb];
      terms[at++] = weights[i] === 1 ? radix : multiplyMod(reduce(weights[i], q), radix, q);
    }
    const start = limb < constants.length ? multiplyMod(constants[limb], radix, q) : 0;
    this.#kernels.sumProducts(out, this.ringDimension, q, this.#terms, pairCount, at >> 1, start);
  }

  /** Several sums over the same `blocks`, which are read once for every `MAX_ROWS` of them. */
  combine(blocks: readonly Address[], rows: readonly Row[]): void {
    const table = this.#table();
    const count = blocks.length;
    table.set(blocks);
    for (let first = 0; first < rows.length; first += MAX_ROWS) {
      const height = Math.min(MAX_ROWS, rows.length - first);
      for (let row = 0, at = count; row < height; row++) {
        const { out, limb, scalars } = rows[first + row];
        table[at] = out;
        table[at + 1] = this.primes[limb];
        table.set(scalars, at + 2);
        at += 2 + count;
      }
      this.#kernels.combineRows(this.ringDimension, this.#terms, count, height);
    }
  }

  /** round(Σ xᵢ / qᵢ) at places [from, to), where xᵢ is a block of residues modulo the prime of `limbs[i]`. */
  roundFractions(out: Address, blocks: readonly Address[], limbs: readonly number[], from: number, to: number): void {
    const terms = this.#table();
    const floats = new Float32Array(terms.buffer, terms.byteOffset, terms.length);
    for (let i = 0; i < blocks.length; i++) {
      terms[2 * i] = blocks[i];
      floats[2 * i + 1] = 1 / this.primes[limbs[i]];
    }
    this.#kernels.roundFractions(out, from, to, this.#terms, blocks.length);
  }

  addErrors(high: Address, low: Address, heads: Address, tails: Address): void {
    this.#kernels.addErrors(high, low, heads, tails, this.ringDimension);
  }

  /** The table with which `permute` applies the `galoisElement` of `steps`. */
  buildRotation(out: Address, steps: number): void {
    this.#kernels.buildPermutation(out, this.ringDimension, galoisElement(this.ringDimension, steps));
  }

  permute(out: Address, source: Address, table: Address): void {
    this.#kernels.permute(out, source, this.ringDimension, table);
  }

  /** Writes a block as the `index`-th limb of `bytes`. */
  pack(bytes: Uint8Array, index: number, source: Address): void {
    const [limb, staged] = this.#stage(bytes, index);
    this.#kernels.pack(staged.byteOffset, source, this.ringDimension);
    limb.set(staged);
  }

  /** Reads the `index`-th limb of `bytes`. The kernels' bounds rely on every residue being below its prime. */
  unpack(out: Address, bytes: Uint8Array, index: number, limb: number): void {
    const q = this.primes[limb];
    const [packed, staged] = this.#stage(bytes, index);
    staged.set(packed);
    if (!this.#kernels.unpack(out, staged.byteOffset, this.ringDimension, q)) {
      throw new CkksError(`a residue is not below its prime, ${q}`);
    }
  }

  /** Goes on filling a block that has `filled` residues, with those of the 30-bit `words` that are below the limb's prime. */
  sift(out: Address, filled: number, words: Uint32Array, limb: number): number {
    const block = this.words(out);
    let kept = filled;
    for (let used = 0; kept < block.length && used < words.length; ) {
      const next = words.subarray(used, used + block.length - kept);
      block.set(next, kept);
      kept += this.#kernels.keepBelow(out + 4 * kept, next.length, this.primes[limb]);
      used += next.length;
    }
    return kept;
  }

  /** This ring's own block with its padding, without which a tiny ring would have no room for a kernel's table. */
  #table(): Uint32Array {
    // A plain memory that grows empties its old views. Those of a shared one stay good.
    if (this.#termsView.length === 0)
      this.#termsView = new Uint32Array(this.#memory.buffer, this.#terms, blockBytes(this.ringDimension) / 4);
    return this.#termsView;
  }

  /** One limb of `bytes`, and room for it in the kernels' memory. */
  #stage(bytes: Uint8Array, index: number): [Uint8Array, Uint8Array] {
    const length = packedBytes(this.ringDimension, 1);
    const limb = bytes.subarray(index * length, (index + 1) * length);
    if (limb.length < length) throw new CkksError(`the bytes end before limb ${index} does`);
    // V8 copies shared memory byte by byte, unless both sides are aligned alike.
    return [limb, new Uint8Array(this.#memory.buffer, this.#terms + (limb.byteOffset % 8), length)];
  }
}
