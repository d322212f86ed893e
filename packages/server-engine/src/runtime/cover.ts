// A result's c1 and its noise both depend on the inputs. Before it goes to a key holder who must not learn those,
// a fresh encryption of noise is added: the encryption makes c1 random again, and the noise covers the circuit's.
import {
  createPrivateRing,
  type Encoder,
  liftLimb,
  Parameters,
  randomSeed,
  sampleError,
  sampleTernary,
  splitCoefficients,
  UniformStream,
} from "@blindrank/ckks";
import { type PackedCiphertext, publicKeyFormat } from "@blindrank/shared-protocol";
import { COVER_NOISE } from "../statistics/budget.ts";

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
  const { ring, heap, encoder } = await createPrivateRing({ ringDimension, primes });
  const split = (coefficients: Float64Array | Int8Array): ReturnType<typeof splitCoefficients> =>
    splitCoefficients(ring, coefficients, ...(heap.allocate(2) as [number, number]));
  const blinder = split(await sampleTernary(randomSeed(), ringDimension));
  const errors = [0, 1].map(() => sampleError(ringDimension));
  const noise = await coverNoise(encoder, ringDimension / 2, scale);
  const addends = [split(noise.map((coefficient, i) => coefficient + errors[0][i])), split(errors[1])];
  const stream = await UniformStream.from(key.seed);
  const [factor, keyLimb, addend, sum] = heap.allocate(4);
  const body = new Uint8Array(result.body.length);

  for (const [limb, q] of primes.entries()) {
    liftLimb(ring, factor, limb, blinder, ring.radix[limb]);
    const uniform = await stream.limb(0, limb, ringDimension, q);
    for (const half of [0, 1]) {
      if (half === 0) ring.unpack(keyLimb, key.body, limb, limb);
      else ring.words(keyLimb).set(uniform);
      liftLimb(ring, addend, limb, addends[half]);
      ring.unpack(sum, result.body, half * limbs + limb, limb);
      ring.sum(sum, limb, {
        pairs: [[keyLimb, factor]],
        scaled: [
          [sum, 1],
          [addend, 1],
        ],
      });
      ring.pack(body, half * limbs + limb, sum);
    }
  }
  return { ...result, body };
}
