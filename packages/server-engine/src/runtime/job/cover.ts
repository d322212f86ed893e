// A result's c1 and its noise both depend on the inputs. Before it goes to a key holder who must not learn those,
// a fresh encryption of noise is added: the encryption makes c1 random again, and the noise covers the circuit's.
import { type Encoder, encryptPublicly, Parameters, randomSeed, UniformStream, withScratch } from "@blindrank/ckks";
import { type PackedCiphertext, publicKeyFormat } from "@blindrank/shared-protocol";
import { COVER_NOISE } from "../../gadgets/emit.ts";

const UNIFORM_RANGE = 2 ** 30;

/** Coefficients whose slots are uniform within ±`COVER_NOISE`, in their real and in their imaginary parts. */
async function coverNoise(encoder: Encoder, slots: number, scale: number): Promise<Float64Array> {
  const stream = await UniformStream.from(randomSeed());
  const draws = await Promise.all([0, 1].map((index) => stream.limb(index, 0, slots, UNIFORM_RANGE)));
  const [real, imaginary] = draws.map((draw) =>
    encoder.encode(
      Float64Array.from(draw, (value) => ((2 * value) / UNIFORM_RANGE - 1) * COVER_NOISE),
      scale,
    ),
  );
  // X^(n/2) is ±i in every slot.
  return real.map((coefficient, i) => coefficient + (i < slots ? -imaginary[i + slots] : imaginary[i - slots]));
}

export async function cover(result: PackedCiphertext, publicKey: Uint8Array): Promise<PackedCiphertext> {
  const { ringDimension, limbs, scale } = result;
  const key = publicKeyFormat.decode(publicKey);
  const primes = Parameters.standard(ringDimension).primes.slice(0, limbs);
  return withScratch({ ringDimension, primes }, async (scratch) => {
    const { ring, encoder } = scratch;
    const noise = await coverNoise(encoder, ringDimension / 2, scale);
    const body = new Uint8Array(result.body.length);
    const [sum] = scratch.take(1);
    for await (const [half, polynomial] of encryptPublicly(scratch, key, limbs, noise)) {
      for (const [limb, block] of polynomial.entries()) {
        ring.unpack(sum, result.body, half * limbs + limb, limb);
        ring.add(sum, sum, block, limb);
        ring.pack(body, half * limbs + limb, sum);
      }
    }
    return { ...result, body };
  });
}
