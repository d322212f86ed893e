import {
  type Address,
  type Chain,
  composeCoefficients,
  packedBytes,
  randomSeed,
  type Scratch,
  UniformStream,
  withScratch,
} from "@blindrank/ckks";
import {
  type KeySpec,
  keyBytes,
  keyDigits,
  type PackedCiphertext,
  type PackedKey,
  type RefreshedItem,
  type RefreshItem,
} from "@blindrank/shared-protocol";
import { digitMessage, encryptInto, switchedFrom } from "./encryption.ts";
import type { KeyHolder, Level, SeededCiphertext } from "./holder.ts";
import { drawMask } from "./mask.ts";

async function refreshOne(
  scratch: Scratch,
  secret: readonly Address[],
  { from, to, c1 }: RefreshItem,
): Promise<RefreshedItem> {
  const { ring } = scratch;
  const liftMask = await drawMask(scratch, from);
  const [share, body] = [from, to].map((limbs) => new Uint8Array(packedBytes(ring.ringDimension, limbs)));
  const [sum, ...mask] = scratch.take(1 + Math.max(from, to));
  for (const [limb, block] of mask.entries()) liftMask(block, limb);
  for (let limb = 0; limb < from; limb++) {
    ring.unpack(sum, c1, limb, limb);
    ring.sum(sum, limb, { pairs: [[sum, secret[limb]]], scaled: [[mask[limb], 1]] });
    ring.pack(share, limb, sum);
  }
  // Never draw or send this before c1 has come. The share less the body is s·(c1 + a) − e, so a server that knew
  // the a of this seed could choose c1 = 1000 − a, and read s.
  const seed = randomSeed();
  const stream = await UniformStream.from(seed);
  await encryptInto(scratch, body, {
    stream,
    index: 0,
    secret: secret.slice(0, to),
    extra: (limb) => [[mask[limb], 1]],
  });
  return { from, to, share, seed, body };
}

/** The built-in key holder. One seed of 256 bits stands for its secret in every ring. */
export class SecretKey implements KeyHolder {
  readonly #seed: Uint8Array;

  constructor(seed: Uint8Array) {
    this.#seed = seed;
  }

  encrypt({ chain, limbs, scale }: Level, slots: Float64Array): Promise<SeededCiphertext> {
    const { ringDimension } = chain;
    return withScratch(chain, async (scratch) => {
      const seed = randomSeed();
      const body = new Uint8Array(packedBytes(ringDimension, limbs));
      const [stream, secret] = [await UniformStream.from(seed), await scratch.ternary(this.#seed, limbs)];
      await encryptInto(scratch, body, { stream, index: 0, secret, message: scratch.encoder.encode(slots, scale) });
      return { ringDimension, limbs, scale, seed, body };
    });
  }

  evaluationKey(chain: Chain, spec: KeySpec): Promise<PackedKey> {
    const { ringDimension } = chain;
    const { rotation, limbs, specialLimbs } = spec;
    return withScratch(chain, async (scratch) => {
      const seed = randomSeed();
      const body = new Uint8Array(keyBytes(ringDimension, spec));
      const [stream, secret] = [
        await UniformStream.from(seed),
        await scratch.ternary(this.#seed, limbs + specialLimbs),
      ];
      const other = switchedFrom(scratch, secret, rotation);
      for (let index = 0; index < keyDigits(spec); index++)
        await encryptInto(scratch, body, { stream, index, secret, extra: digitMessage(scratch, spec, index, other) });
      return { ringDimension, spec, seed, body };
    });
  }

  refresh(chain: Chain, items: readonly RefreshItem[]): Promise<RefreshedItem[]> {
    return withScratch(chain, async (outer) => {
      const secret = await outer.ternary(this.#seed, Math.max(...items.flatMap(({ from, to }) => [from, to])));
      const replies: RefreshedItem[] = [];
      for (const item of items) replies.push(await withScratch(chain, (scratch) => refreshOne(scratch, secret, item)));
      return replies;
    });
  }

  decrypt(chain: Chain, { limbs, scale, seed, body }: PackedCiphertext): Promise<Float64Array> {
    return withScratch(chain, async (scratch) => {
      const { ring } = scratch;
      const secret = await scratch.ternary(this.#seed, limbs);
      const stream = seed && (await UniformStream.from(seed));
      const [c1, ...message] = scratch.take(limbs + 1);
      for (const [limb, block] of message.entries()) {
        if (stream) await stream.fill(ring, c1, 0, limb);
        else ring.unpack(c1, body, limbs + limb, limb);
        ring.unpack(block, body, limb, limb);
        ring.sum(block, limb, { pairs: [[c1, secret[limb]]], scaled: [[block, 1]] });
        ring.inverseNtt(block, block, limb);
      }
      return scratch.encoder.decode(composeCoefficients(ring, message), scale);
    });
  }
}
