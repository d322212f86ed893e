import { PRIME_BITS } from "./primes.ts";

export const SEED_BYTES = 32;

const AES_BLOCK_BYTES = 16;
const RANGE = 1 << PRIME_BITS;
/** Beyond what a limb needs on average, so that a second draw is rare. */
const SPARE_BLOCKS = 256;

/** What counter mode encrypts to give its bare stream. */
let zeros = new Uint8Array(0);

/** Expands a seed into uniform residues, by AES-256-CTR and rejection. */
export class UniformStream {
  readonly #key: CryptoKey;

  private constructor(key: CryptoKey) {
    this.#key = key;
  }

  static async from(seed: Uint8Array): Promise<UniformStream> {
    // WebCrypto refuses a view of shared memory.
    const copy = Uint8Array.from(seed);
    const key = await crypto.subtle.importKey("raw", copy, "AES-CTR", false, ["encrypt"]);
    copy.fill(0);
    return new UniformStream(key);
  }

  /**
   * One limb of the seed's `index`-th polynomial. The counter block is index, limb, draw and a running count, as
   * big-endian 32-bit words, so no two limbs share any of the stream. Each little-endian word gives its low 30 bits.
   */
  async limb(index: number, limb: number, ringDimension: number, q: number): Promise<Uint32Array> {
    const bytes = AES_BLOCK_BYTES * Math.ceil((ringDimension * RANGE) / q / 4 + SPARE_BLOCKS);
    if (zeros.length < bytes) zeros = new Uint8Array(bytes);
    const draw = async (round: number): Promise<Uint32Array> => {
      const counter = new DataView(new ArrayBuffer(AES_BLOCK_BYTES));
      for (const [i, word] of [index, limb, round].entries()) counter.setUint32(4 * i, word);
      const algorithm = { name: "AES-CTR", counter, length: 32 };
      const stream = await crypto.subtle.encrypt(algorithm, this.#key, zeros.subarray(0, bytes));
      return new Uint32Array(stream, 0, keepBelow(new Int32Array(stream), q));
    };
    let residues = await draw(0);
    for (let round = 1; residues.length < ringDimension; round++) {
      residues = Uint32Array.from([...residues, ...(await draw(round))]);
    }
    return residues.subarray(0, ringDimension);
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
