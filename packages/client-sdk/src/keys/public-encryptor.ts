import {
  type Address,
  inverseMod,
  liftLimb,
  packedBytes,
  randomSeed,
  sampleTernary,
  UniformStream,
} from "@blindrank/ckks";
import { BlindrankError, type PackedCiphertext } from "@blindrank/shared-protocol";
import type { Encryptor, Level, SeededCiphertext } from "./holder.ts";
import { type Scratch, withScratch } from "./scratch.ts";

/** Divides a polynomial by its last prime, rounding, adds a message, and packs it as the `index`-th of `body`. */
function divideInto(
  scratch: Scratch,
  body: Uint8Array,
  index: number,
  polynomial: Address[],
  message: Float64Array | undefined,
): void {
  const { ring } = scratch;
  const last = polynomial.length - 1;
  const p = ring.primes[last];
  ring.inverseNtt(polynomial[last], polynomial[last], last);
  const remainder = scratch.split(Float64Array.from(ring.words(polynomial[last]), (x) => (x > p / 2 ? x - p : x)));
  const plain = message && scratch.split(message);
  const [lifted] = scratch.take(1);
  polynomial.slice(0, last).forEach((block, limb) => {
    const q = ring.primes[limb];
    const inverse = inverseMod(p, q);
    liftLimb(ring, lifted, limb, remainder, q - inverse);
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
    if (key.ringDimension !== ringDimension || key.limbs <= limbs) {
      throw new BlindrankError(
        "INVALID_INPUT",
        "This public key was made for another plan. Ask its holder for one that fits.",
      );
    }
    return withScratch(chain, async (scratch) => {
      const { ring } = scratch;
      const stream = await UniformStream.from(key.seed);
      const blinder = scratch.multiplier(await sampleTernary(randomSeed(), ringDimension), limbs + 1);
      const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
      const [keyLimb, ...polynomial] = scratch.take(limbs + 2);
      for (const half of [0, 1]) {
        const error = scratch.noisy();
        for (const [limb, block] of polynomial.entries()) {
          const uniform = half === 1 && (await stream.limb(0, limb, ringDimension, ring.primes[limb]));
          if (uniform) ring.words(keyLimb).set(uniform);
          else ring.unpack(keyLimb, key.body, limb, limb);
          liftLimb(ring, block, limb, error);
          ring.sum(block, limb, { pairs: [[keyLimb, blinder[limb]]], scaled: [[block, 1]] });
        }
        divideInto(scratch, body, half, polynomial, half === 0 ? scratch.encoder.encode(slots, scale) : undefined);
      }
      return { ringDimension, limbs, scale, body };
    });
  }
}
