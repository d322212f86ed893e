import { liftLimb } from "./coefficients.ts";
import type { Polynomial } from "./ring.ts";
import { randomSeed } from "./sampling.ts";
import type { Scratch } from "./scratch.ts";
import { UniformStream } from "./uniform.ts";

/**
 * v·key + (message + e₀, e₁) in the first `limbs` limbs, for a fresh ternary v and fresh errors. The key is a seeded
 * encryption of zero. Yields c0 and then c1, each with its index, in the same blocks, which the caller may spoil.
 */
export async function* encryptPublicly(
  scratch: Scratch,
  key: { readonly seed: Uint8Array; readonly body: Uint8Array },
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
      const uniform = half === 1 && (await stream.limb(0, limb, ring.ringDimension, ring.primes[limb]));
      if (uniform) ring.words(keyLimb).set(uniform);
      else ring.unpack(keyLimb, key.body, limb, limb);
      liftLimb(ring, block, limb, noisy);
      ring.sum(block, limb, { pairs: [[keyLimb, blinder[limb]]], scaled: [[block, 1]] });
    }
    yield [half, polynomial];
  }
}
