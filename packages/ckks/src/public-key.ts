import { liftLimb, offsetLimb } from "./coefficients.ts";
import { inverseMod, multiplyMod } from "./modular.ts";
import { packedBytes } from "./packing.ts";
import type { Polynomial } from "./ring.ts";
import { randomSeed } from "./sampling.ts";
import type { Scratch } from "./scratch.ts";
import { UniformStream } from "./uniform.ts";

interface PublicKey {
  readonly seed: Uint8Array;
  readonly body: Uint8Array;
}

/**
 * v·key + (message + e₀, e₁) in the first `limbs` limbs, for a fresh ternary v and fresh errors. The key is a seeded
 * encryption of zero. Yields c0 and then c1, each with its index, in the same blocks, which the caller may spoil.
 */
export async function* encryptPublicly(
  scratch: Scratch,
  key: PublicKey,
  limbs: number,
  message?: Float64Array,
): AsyncGenerator<[number, Polynomial]> {
  const { ring } = scratch;
  const stream = await UniformStream.from(key.seed);
  const seed = randomSeed();
  const blinder = await scratch.ternary(seed, limbs).finally(() => seed.fill(0));
  const [keyLimb, ...polynomial] = scratch.take(limbs + 1);
  for (const half of [0, 1]) {
    const noisy = scratch.noisy(half === 0 ? message : undefined);
    for (const [limb, block] of polynomial.entries()) {
      if (half === 1) await stream.fill(ring, keyLimb, 0, limb);
      else ring.unpack(keyLimb, key.body, limb, limb);
      liftLimb(ring, block, limb, noisy);
      ring.sum(block, limb, { pairs: [[keyLimb, blinder[limb]]], scaled: [[block, 1]] });
    }
    yield [half, polynomial];
  }
}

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

/**
 * A packed c0 and c1 on `limbs` limbs. It works with one prime more and divides it out, which shrinks the noise to that
 * of a rescale.
 */
export async function encryptQuietly(
  scratch: Scratch,
  key: PublicKey,
  limbs: number,
  message?: Float64Array,
): Promise<Uint8Array> {
  const body = new Uint8Array(packedBytes(scratch.ring.ringDimension, 2 * limbs));
  for await (const [half, polynomial] of encryptPublicly(scratch, key, limbs + 1))
    divideInto(scratch, body, half, polynomial, half === 0 ? message : undefined);
  return body;
}
