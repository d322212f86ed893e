// Microsoft SEAL samples, encrypts and decrypts. This file only arranges what goes in and what comes out.
import {
  type Chain,
  galoisElement,
  packedBytes,
  productMod,
  RING_DIMENSIONS,
  randomSeed,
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
import { checkPublicKey, type KeyHolder, type Level, type Scheme, type SeededCiphertext } from "../keys/holder.ts";
import { drawMask } from "../keys/mask.ts";
import { type Pair, type SealContext, ternaryLimbs } from "./context.ts";
import { roomFor, withContext } from "./contexts.ts";
import { coefficientsOf, packSecret } from "./secret.ts";
import type { Limbs } from "./serial.ts";

/** The first `limbs` limbs of a seed's `index`-th polynomial. */
async function expand(
  { ringDimension, primes }: Chain,
  seed: Uint8Array,
  index: number,
  limbs: number,
): Promise<Limbs> {
  const stream = await UniformStream.from(seed);
  return Promise.all(primes.slice(0, limbs).map((q, limb) => stream.limb(index, limb, ringDimension, q)));
}

/** Writes `limbs` as the `index`-th polynomial of `body`. */
function pack(chain: Chain, body: Uint8Array, index: number, limbs: Limbs): Promise<void> {
  return withScratch(chain, async (scratch) => {
    const [block] = scratch.take(1);
    limbs.forEach((residues, limb) => {
      scratch.ring.words(block).set(residues);
      scratch.ring.pack(body, index * limbs.length + limb, block);
    });
  });
}

/** The first `count` limbs of c0 and of c1. */
function unpack(chain: Chain, { limbs, seed, body }: PackedCiphertext, count = limbs): Promise<Pair> {
  return withScratch(chain, async (scratch) => {
    const [block] = scratch.take(1);
    const polynomial = (index: number): Limbs =>
      Array.from({ length: count }, (_, limb) => {
        scratch.ring.unpack(block, body, index * limbs + limb, limb);
        return scratch.ring.words(block).slice();
      });
    return [polynomial(0), seed ? await expand(chain, seed, 0, count) : polynomial(1)];
  });
}

/**
 * The c0 of an encryption whose c1 is `uniform`, with as many limbs as that has. SEAL chooses its own c1, a, and gives
 * b = −a·s + message + e. Its decryption of (b, a − uniform) is −uniform·s + message + e: the same error, another c1.
 * Neither a nor b may ever be sent, since with this c0 they would give s away.
 */
function encryptOnto(context: SealContext, secret: Limbs, message: Limbs, uniform: Limbs): Limbs {
  const [b, a] = context.encrypt(secret, message);
  uniform.forEach((residues, limb) => {
    const [q, difference] = [context.primes[limb], a[limb]];
    for (let i = 0; i < residues.length; i++) difference[i] = (difference[i] + q - residues[i]) % q;
  });
  return context.decrypt(secret, [b, a]).slice(0, uniform.length);
}

/** The coefficients of s(X^element), where Xⁿ = −1. */
function substitute(coefficients: Int8Array, element: number): Int8Array {
  const n = coefficients.length;
  const moved = new Int8Array(n);
  for (let i = 0, power = 0; i < n; i++, power = (power + element) % (2 * n)) {
    moved[power % n] = power < n ? coefficients[i] : -coefficients[i];
  }
  return moved;
}

class SealKey implements KeyHolder {
  readonly #secret: Uint8Array;

  constructor(secret: Uint8Array) {
    this.#secret = secret;
  }

  encrypt({ chain, limbs, scale }: Level, slots: Float64Array): Promise<SeededCiphertext> {
    const { ringDimension } = chain;
    return withContext(ringDimension, roomFor(ringDimension, limbs), async (context) => {
      const seed = randomSeed();
      const body = new Uint8Array(packedBytes(ringDimension, limbs));
      const uniform = await expand(chain, seed, 0, limbs);
      await pack(
        chain,
        body,
        0,
        encryptOnto(context, this.#transformed(context), context.encode(slots, scale), uniform),
      );
      return { ringDimension, limbs, scale, seed, body };
    });
  }

  evaluationKey(chain: Chain, spec: KeySpec): Promise<PackedKey> {
    const { ringDimension } = chain;
    const { rotation, limbs, digitLimbs, specialLimbs } = spec;
    return withContext(ringDimension, roomFor(ringDimension, limbs + specialLimbs), async (context) => {
      const seed = randomSeed();
      const body = new Uint8Array(keyBytes(ringDimension, spec));
      const special = chain.primes.slice(limbs, limbs + specialLimbs);
      const coefficients = coefficientsOf(this.#secret, ringDimension);
      const rotated = substitute(coefficients, galoisElement(ringDimension, rotation));
      const [secret, scaled] = context.transform("ntt", [
        ternaryLimbs(context.primes, coefficients),
        ternaryLimbs(context.primes, rotated, (q) => productMod(special, q)),
      ]);
      const zeros = Array(context.primes.length).fill(new Uint32Array(ringDimension));
      // P times the secret that the key switches from: s rotated, or else s², which is the decryption of (0, s).
      const other = rotation === 0 ? context.decrypt(secret, [zeros, scaled]) : scaled;
      for (let index = 0; index < keyDigits(spec); index++) {
        const digit = other
          .slice(0, limbs)
          .map((own, limb) => (Math.floor(limb / digitLimbs) === index ? own : zeros[0]));
        const uniform = await expand(chain, seed, index, limbs + specialLimbs);
        await pack(chain, body, index, encryptOnto(context, secret, digit, uniform));
      }
      return { ringDimension, spec, seed, body };
    });
  }

  async refresh(chain: Chain, items: readonly RefreshItem[]): Promise<RefreshedItem[]> {
    const replies: RefreshedItem[] = [];
    for (const item of items) replies.push(await this.#refreshOne(chain, item));
    return replies;
  }

  /** The share is SEAL's decryption of (mask, c1). Limbs beyond `from` are padding, and are never sent. */
  #refreshOne(chain: Chain, { from, to, c1 }: RefreshItem): Promise<RefreshedItem> {
    const { ringDimension } = chain;
    return withContext(ringDimension, roomFor(ringDimension, Math.max(from, to)), (context) =>
      withScratch(chain, async (scratch) => {
        const liftMask = await drawMask(scratch, from);
        const [block] = scratch.take(1);
        const limbsBy = (write: (limb: number) => void): Uint32Array[] =>
          context.primes.map((_, limb) => {
            write(limb);
            return scratch.ring.words(block).slice();
          });
        const mask = limbsBy((limb) => liftMask(block, limb));
        const sent = limbsBy((limb) =>
          limb < from ? scratch.ring.unpack(block, c1, limb, limb) : liftMask(block, limb),
        );
        const [secret, seed] = [this.#transformed(context), randomSeed()];
        const [share, body] = [from, to].map((limbs) => new Uint8Array(packedBytes(ringDimension, limbs)));
        await pack(chain, share, 0, context.decrypt(secret, [mask, sent]).slice(0, from));
        await pack(chain, body, 0, encryptOnto(context, secret, mask, await expand(chain, seed, 0, to)));
        for (const limb of [...mask, ...sent]) limb.fill(0);
        return { from, to, share, seed, body };
      }),
    );
  }

  async decrypt(chain: Chain, ciphertext: PackedCiphertext): Promise<Float64Array> {
    const pair = await unpack(chain, ciphertext);
    return withContext(chain.ringDimension, ciphertext.limbs, (context) =>
      context.decode(context.decrypt(this.#transformed(context), pair), ciphertext.scale),
    );
  }

  #transformed(context: SealContext): Limbs {
    const limbs = ternaryLimbs(context.primes, coefficientsOf(this.#secret, context.ringDimension));
    return context.transform("ntt", [limbs, limbs])[0];
  }
}

async function encryptPublic(
  key: SeededCiphertext,
  { chain, limbs, scale }: Level,
  slots: Float64Array,
): Promise<PackedCiphertext> {
  const { ringDimension } = chain;
  checkPublicKey(key, ringDimension, limbs);
  const pair = await unpack(chain, key, limbs + 1);
  const [c0, c1] = await withContext(ringDimension, limbs, (context) =>
    context.encryptPublic(pair, context.encode(slots, scale)),
  );
  const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
  await pack(chain, body, 0, [...c0, ...c1]);
  return { ringDimension, limbs, scale, body };
}

export const sealScheme: Scheme = {
  // Coefficients are independent, so several secrets of the smallest ring make one of a larger, without its tables.
  newSecret: () =>
    withContext(RING_DIMENSIONS[0], 1, (context) =>
      packSecret(context.primes[0], () => {
        const secret = context.sampleSecret();
        return context.transform("inverseNtt", [secret, secret])[0][0];
      }),
    ),
  holder: (secret) => new SealKey(secret),
  encryptor: (key) => ({ encrypt: (level, slots) => encryptPublic(key, level, slots) }),
};
