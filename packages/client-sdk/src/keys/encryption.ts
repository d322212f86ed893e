// Encrypting under a secret, for a whole key and for a trustee's share of one.
import {
  type Address,
  inverseMod,
  liftLimb,
  multiplyMod,
  productMod,
  type Scratch,
  type UniformStream,
} from "@blindrank/ckks";
import type { KeySpec } from "@blindrank/shared-protocol";
import { inOrder } from "../pipeline.ts";

/** The stream expands on other threads while this one computes. Asking further ahead only takes more memory. */
const LIMBS_AHEAD = 3;

/** One encryption under a secret, whose c1 is polynomial `index` of a stream. */
interface Encryption {
  readonly stream: UniformStream;
  readonly index: number;
  /** Which polynomial of the body it becomes, if not that one too. */
  readonly place?: number;
  readonly secret: readonly Address[];
  readonly message?: Float64Array;
  /** A transformed limb to add, and its factor. */
  readonly extra?: (limb: number) => [Address, number][];
}

/** Packs c0 = −c1·s + message + error as one polynomial of `body`. */
export async function encryptInto(
  scratch: Scratch,
  body: Uint8Array,
  { stream, index, place = index, secret, message, extra }: Encryption,
): Promise<void> {
  const { ring } = scratch;
  const noisy = scratch.noisy(message);
  const [product, sum] = scratch.take(2);
  const uniform = secret.map((_, limb) => async () => ({ limb, fill: await stream.filler(ring, index, limb) }));
  for await (const { limb, fill } of inOrder(uniform, LIMBS_AHEAD)) {
    await fill(product);
    ring.sum(product, limb, { pairs: [[product, secret[limb]]] });
    liftLimb(ring, sum, limb, noisy);
    ring.sum(sum, limb, { scaled: [[sum, 1], [product, ring.primes[limb] - 1], ...(extra?.(limb) ?? [])] });
    ring.pack(body, place * secret.length + limb, sum);
  }
}

/**
 * What one digit of a key holds besides its encryption of zero: P times another secret, in that digit's limbs. `other`
 * gives a limb of that secret in Montgomery's form.
 */
export function digitMessage(
  { ring }: Scratch,
  { limbs, digitLimbs, specialLimbs }: KeySpec,
  digit: number,
  other: (limb: number) => Address,
): (limb: number) => [Address, number][] {
  const special = ring.primes.slice(limbs, limbs + specialLimbs);
  return (limb) => {
    if (limb >= limbs || Math.floor(limb / digitLimbs) !== digit) return [];
    const q = ring.primes[limb];
    return [[other(limb), multiplyMod(productMod(special, q), inverseMod(ring.radix[limb], q), q)]];
  };
}

/** The secret that a key switches from: s², or s rotated. Each limb comes in the same block. */
export function switchedFrom(
  scratch: Scratch,
  secret: readonly Address[],
  rotation: number,
): (limb: number) => Address {
  const { ring } = scratch;
  const [table, other] = scratch.take(2);
  ring.buildRotation(table, rotation);
  return (limb) => {
    if (rotation === 0) ring.sum(other, limb, { pairs: [[secret[limb], secret[limb]]] });
    else ring.permute(other, secret[limb], table);
    return other;
  };
}
