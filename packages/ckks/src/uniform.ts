import type { Address } from "./kernels/kernels.ts";
import { PRIME_BITS } from "./primes.ts";
import type { Ring } from "./ring.ts";

export const SEED_BYTES = 32;

const AES_BLOCK_BYTES = 16;
const RANGE = 1 << PRIME_BITS;
/** Beyond what a limb needs on average, so that a second draw is rare. */
const SPARE_BLOCKS = 256;

/** What counter mode encrypts to give its bare stream. */
let zeros = new Uint8Array(0);

/** The stream from a counter block on, in a buffer of its own. */
type Cipher = (counter: DataView<ArrayBuffer>, zeros: Uint8Array<ArrayBuffer>) => Promise<ArrayBuffer> | ArrayBuffer;

async function cipherOf(seed: Uint8Array<ArrayBuffer>): Promise<Cipher> {
  // The same AES. For a limb, WebCrypto's copies and its trip to another thread take several times as long as that does.
  const inNode = Object(globalThis).process?.getBuiltinModule?.("node:crypto");
  if (inNode) {
    const key = inNode.createSecretKey(seed);
    return (counter, data) => inNode.createCipheriv("aes-256-ctr", key, counter).update(data).buffer;
  }
  const key = await crypto.subtle.importKey("raw", seed, "AES-CTR", false, ["encrypt"]);
  return (counter, data) => crypto.subtle.encrypt({ name: "AES-CTR", counter, length: 32 }, key, data);
}

/** Expands a seed into uniform residues, by AES-256-CTR and rejection. */
export class UniformStream {
  readonly #cipher: Cipher;

  private constructor(cipher: Cipher) {
    this.#cipher = cipher;
  }

  static async from(seed: Uint8Array): Promise<UniformStream> {
    // WebCrypto refuses a view of shared memory.
    const copy = Uint8Array.from(seed);
    const cipher = await cipherOf(copy);
    copy.fill(0);
    return new UniformStream(cipher);
  }

  /**
   * One limb of the seed's `index`-th polynomial. The counter block is index, limb, draw and a running count, as
   * big-endian 32-bit words, so no two limbs share any of the stream. Each little-endian word gives its low 30 bits.
   */
  async limb(index: number, limb: number, ringDimension: number, q: number): Promise<Uint32Array> {
    const draw = async (round: number): Promise<Uint32Array> => {
      const words = await this.#draw([index, limb, round], ringDimension, q);
      return words.subarray(0, keepBelow(new Int32Array(words.buffer, 0, words.length), q));
    };
    let residues = await draw(0);
    for (let round = 1; residues.length < ringDimension; round++) {
      residues = Uint32Array.from([...residues, ...(await draw(round))]);
    }
    return residues.subarray(0, ringDimension);
  }

  /** The same limb, written to a block by the kernels. It leaves no other copy. */
  async fill(ring: Ring, out: Address, index: number, limb: number): Promise<void> {
    return (await this.filler(ring, index, limb))(out);
  }

  /** `fill` in two steps, of which the first touches no block, and so can run ahead. */
  async filler(ring: Ring, index: number, limb: number): Promise<(out: Address) => Promise<void>> {
    const draw = (round: number): Promise<Uint32Array> =>
      this.#draw([index, limb, round], ring.ringDimension, ring.primes[limb]);
    const drawn = [await draw(0)];
    return async (out) => {
      const first = drawn.pop();
      if (!first) throw new Error("A limb can be written only once, since its stream is wiped.");
      for (let round = 0, filled = 0; filled < ring.ringDimension; round++) {
        const words = round === 0 ? first : await draw(round);
        filled = ring.sift(out, filled, words, limb);
        words.fill(0);
      }
    };
  }

  async #draw(counterWords: readonly number[], ringDimension: number, q: number): Promise<Uint32Array> {
    const bytes = AES_BLOCK_BYTES * Math.ceil((ringDimension * RANGE) / q / 4 + SPARE_BLOCKS);
    if (zeros.length < bytes) zeros = new Uint8Array(bytes);
    const counter = new DataView(new ArrayBuffer(AES_BLOCK_BYTES));
    for (let i = 0; i < counterWords.length; i++) counter.setUint32(4 * i, counterWords[i]);
    return new Uint32Array(await this.#cipher(counter, zeros.subarray(0, bytes)), 0, bytes / 4);
  }
}

/** Moves the residues below q to the front, and counts them. */
function keepBelow(words: Int32Array, q: number): number {
  const mask = RANGE - 1;
  let kept = 0;
  for (let i = 0; i < words.length; i++) {
    const candidate = words[i] & mask;
    words[kept] = candidate;
    kept += (candidate - q) >>> 31;
  }
  return kept;
}
