import {
  type Address,
  type Chain,
  createPrivateRing,
  type Encoder,
  type Heap,
  liftLimb,
  type PrivateRing,
  type Ring,
  type SplitCoefficients,
  sampleError,
  splitCoefficients,
} from "@blindrank/ckks";

/** Blocks on loan for one operation. They are wiped when it ends, since most have held something secret. */
export class Scratch {
  readonly ring: Ring;
  readonly encoder: Encoder;
  readonly #heap: Heap;
  readonly #blocks: Address[] = [];

  constructor({ ring, heap, encoder }: PrivateRing) {
    this.ring = ring;
    this.encoder = encoder;
    this.#heap = heap;
  }

  take(count: number): Address[] {
    const blocks = this.#heap.allocate(count);
    this.#blocks.push(...blocks);
    return blocks;
  }

  split(coefficients: Float64Array | Int8Array): SplitCoefficients {
    const [high, low] = this.take(2);
    return splitCoefficients(this.ring, coefficients, high, low);
  }

  /** A message's coefficients, rounded, plus a fresh error. */
  noisy(message?: Float64Array): SplitCoefficients {
    const error = sampleError(this.ring.ringDimension);
    return this.split(message ? message.map((coefficient, i) => Math.round(coefficient) + error[i]) : error);
  }

  /** The first `limbs` limbs of a small polynomial, in Montgomery's form, so that products with it come out plain. */
  multiplier(coefficients: Int8Array, limbs: number): Address[] {
    const split = this.split(coefficients);
    return this.take(limbs).map((block, limb) => {
      liftLimb(this.ring, block, limb, split, this.ring.radix[limb]);
      return block;
    });
  }

  release(): void {
    for (const block of this.#blocks) this.ring.words(block).fill(0);
    this.#heap.free(this.#blocks.splice(0));
  }
}

/** The tables of each chain are built once, for all key sets. */
const rings = new WeakMap<Chain, Promise<PrivateRing>>();

export async function withScratch<Result>(chain: Chain, work: (scratch: Scratch) => Promise<Result>): Promise<Result> {
  const ring = rings.get(chain) ?? createPrivateRing(chain);
  rings.set(chain, ring);
  const scratch = new Scratch(await ring);
  try {
    return await work(scratch);
  } finally {
    scratch.release();
  }
}
