// The mask of one refresh: a polynomial that is uniform modulo the primes of the ciphertext that it hides.
import { type Address, liftMixedRadix, randomSeed, type Scratch, UniformStream } from "@blindrank/ckks";

/**
 * Draws a new mask, and gives a way to write any limb of its centred lift, transformed. It lives as long as `scratch`.
 * Two shares under one mask would differ by s·(c1 − c1′), and give the key away, so no caller can choose or keep one.
 */
export async function drawMask(scratch: Scratch, limbs: number): Promise<(out: Address, limb: number) => void> {
  const { ring } = scratch;
  const seed = randomSeed();
  const stream = await UniformStream.from(seed).finally(() => seed.fill(0));
  const digits = scratch.take(limbs);
  // Uniform digits of the mixed radix are a uniform number, so none has to be converted.
  for (const [limb, block] of digits.entries()) await stream.fill(ring, block, 0, limb);
  return (out, limb) => liftMixedRadix(ring, out, limb, digits);
}
