import { PRIME_BITS } from "./primes.ts";

export const SEED_BYTES = 32;

const AES_BLOCK_BYTES = 16;

/** Expands a public seed into uniform residues, by AES-256-CTR and rejection. */
export class UniformStream {
  readonly #key: CryptoKey;

  private constructor(key: CryptoKey) {
    this.#key = key;
  }

  static async from(seed: Uint8Array): Promise<UniformStream> {
    return new UniformStream(
      await crypto.subtle.importKey("raw", Uint8Array.from(seed), "AES-CTR", false, ["encrypt"]),
    );
  }

  /**
   * One limb of the seed's `index`-th polynomial. The counter block is index, limb, draw and a running count, as
   * big-endian 32-bit words, so no two limbs share any of the stream. Each little-endian word gives its low 30 bits.
   */
  async limb(index: number, limb: number, ringDimension: number, q: number): Promise<Uint32Array> {
    const residues = new Uint32Array(ringDimension);
    const zeros = new Uint8Array(AES_BLOCK_BYTES * Math.ceil((ringDimension * 2 ** PRIME_BITS) / q / 4 + 256));
    const counter = new DataView(new ArrayBuffer(AES_BLOCK_BYTES));
    counter.setUint32(0, index);
    counter.setUint32(4, limb);
    for (let draw = 0, filled = 0; filled < ringDimension; draw++) {
      counter.setUint32(8, draw);
      const stream = await crypto.subtle.encrypt({ name: "AES-CTR", counter, length: 32 }, this.#key, zeros);
      filled = accept(residues, filled, new Int32Array(stream), q);
    }
    return residues;
  }
}

function accept(residues: Uint32Array, start: number, words: Int32Array, q: number): number {
  let filled = start;
  for (let i = 0; i < words.length && filled < residues.length; i++) {
    const candidate = words[i] & (2 ** PRIME_BITS - 1);
    residues[filled] = candidate;
    filled += (candidate - q) >>> 31;
  }
  return filled;
}
