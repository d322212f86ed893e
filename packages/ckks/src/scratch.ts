import { addSmall, liftLimb, type SplitCoefficients, splitCoefficients } from "./coefficients.ts";
import type { Encoder } from "./encoder.ts";
import type { Heap } from "./heap.ts";
import type { Address, KernelLoader } from "./kernels/kernels.ts";
import type { Chain } from "./parameters.ts";
import { createPrivateRing, type PrivateRing } from "./private-ring.ts";
import type { Ring } from "./ring.ts";
import { fillRandomly, sampleTernary } from "./sampling.ts";

const ZERO = Float64Array.of(0);

/** Blocks on loan for one operation. They are wiped when it ends, since most have held something secret. */
export class Scratch {
  readonly ring: Ring;
  readonly encoder: Encoder;
  readonly #heap: Heap;
  readonly #blocks: Address[] = [];
  /** Where the random words of each error are drawn. */
  #coins: Address[] | undefined;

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

  split(coefficients: Float64Array): SplitCoefficients {
    const [high, low] = this.take(2);
    return splitCoefficients(this.ring, coefficients, high, low);
  }

  /** A message's coefficients, rounded, plus a fresh error. */
  noisy(message: Float64Array = ZERO): SplitCoefficients {
    const split = this.split(message);
    this.#coins ??= this.take(2);
    for (const block of this.#coins) fillRandomly(this.ring.words(block));
    this.ring.addErrors(split.high, split.low, this.#coins[0], this.#coins[1]);
    return split;
  }

  /** The first `limbs` limbs of a seed's ternary polynomial, in Montgomery's form, so that products come out plain. */
  async ternary(seed: Uint8Array, limbs: number): Promise<Address[]> {
    const split = this.#absorb(await sampleTernary(seed, this.ring.ringDimension));
    return this.take(limbs).map((block, limb) => {
      liftLimb(this.ring, block, limb, split, this.ring.radix[limb]);
      return block;
    });
  }

  release(): void {
    for (const block of this.#blocks) this.ring.words(block).fill(0);
    this.#heap.free(this.#blocks.splice(0));
    this.#coins = undefined;
  }

  /** It leaves `small` wiped. */
  #absorb(small: Int8Array): SplitCoefficients {
    try {
      const split = this.split(ZERO);
      addSmall(this.ring, split, small);
      return split;
    } finally {
      small.fill(0);
    }
  }
}

/** The tables of each chain are built once, for all key sets. */
const rings = new WeakMap<Chain, Promise<PrivateRing>>();
let loader: KernelLoader | undefined;

/** For the chains that come from now on, in place of WebAssembly. These kernels will hold secrets. */
export function useKernels(load: KernelLoader): void {
  loader = load;
}

export async function withScratch<Result>(chain: Chain, work: (scratch: Scratch) => Promise<Result>): Promise<Result> {
  const ring = rings.get(chain) ?? createPrivateRing(chain, loader);
  rings.set(chain, ring);
  const scratch = new Scratch(await ring);
  try {
    return await work(scratch);
  } finally {
    scratch.release();
  }
}
