import {
  encryptPublicly,
  inverseMod,
  liftLimb,
  multiplyMod,
  offsetLimb,
  type Polynomial,
  packedBytes,
  type Scratch,
  withScratch,
} from "@blindrank/ckks";
import type { PackedCiphertext } from "@blindrank/shared-protocol";
import { checkPublicKey, type Encryptor, type Level, type SeededCiphertext } from "./holder.ts";

/** Divides a polynomial by its last prime, rounding, adds a message, and packs it as the `index`-th of `body`. */
function divideInto(
  scratch: Scratch,
  body: Uint8Array,
  index: number,
  polynomial: Polynomial,
  message: Float64Array | undefined,
): void {
  const { ring } = scratch;
  const last = polynomial.length - 1;
  const remainder = polynomial[last];
  ring.inverseNtt(remainder, remainder, last);
  const offset = offsetLimb(ring, remainder, last);
  const plain = message && scratch.split(message);
  const [lifted] = scratch.take(1);
  polynomial.slice(0, last).forEach((block, limb) => {
    const q = ring.primes[limb];
    const inverse = inverseMod(ring.primes[last], q);
    ring.sum(lifted, limb, { scaled: [[remainder, q - inverse]], constant: multiplyMod(offset, inverse, q) });
    ring.ntt(lifted, lifted, limb);
    ring.sum(block, limb, {
      scaled: [
        [block, inverse],
        [lifted, 1],
      ],
    });
    if (plain) {
      liftLimb(ring, lifted, limb, plain);
      ring.add(block, block, lifted, limb);
    }
    ring.pack(body, index * last + limb, block);
  });
}

/** Encrypts under a public key, which is an encryption of zero. */
export class PublicEncryptor implements Encryptor {
  readonly #key: SeededCiphertext;

  constructor(key: SeededCiphertext) {
    this.#key = key;
  }

  /** Works with one prime more and divides it out, which shrinks the noise to that of a rescale. */
  async encrypt({ chain, limbs, scale }: Level, slots: Float64Array): Promise<PackedCiphertext> {
    const { ringDimension } = chain;
    const key = this.#key;
    checkPublicKey(key, ringDimension, limbs);
    return withScratch(chain, async (scratch) => {
      const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
      for await (const [half, polynomial] of encryptPublicly(scratch, key, limbs + 1)) {
        divideInto(scratch, body, half, polynomial, half === 0 ? scratch.encoder.encode(slots, scale) : undefined);
      }
      return { ringDimension, limbs, scale, body };
    });
  }
}
