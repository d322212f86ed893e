import { randomSeed } from "@blindrank/ckks";
import {
  BlindrankError,
  defineFormat,
  evaluationKeyFormat,
  type KeySpec,
  keyName,
  type Plan,
  publicKeyFormat,
  randomId,
  seedSchema,
} from "@blindrank/shared-protocol";
import { z } from "zod";
import { checkPlan } from "../plan-check.ts";
import type { Encryptor, KeyHolder } from "./holder.ts";
import { PublicEncryptor } from "./public-encryptor.ts";
import { derive, isProtected, protect, unprotect } from "./sealing.ts";
import { SecretKey } from "./secret-key.ts";

const keySetFormat = defineFormat("key set", 1, z.object({ id: z.string().regex(/^[0-9a-f]{32}$/), seed: seedSchema }));

/** Kept out of the public classes, so that no caller reaches a raw decryption. */
const holders = new WeakMap<KeySet, KeyHolder>();
const seeds = new WeakMap<KeySet, Uint8Array>();
const encryptors = new WeakMap<PublicKey, Encryptor>();

/** A secret key, and the source of the keys that may be given out. */
export class KeySet {
  /** The name under which a server files this set's evaluation keys. It says nothing about the secret. */
  readonly id: string;
  readonly #seed: Uint8Array;

  private constructor(id: string, seed: Uint8Array) {
    this.id = id;
    this.#seed = seed;
    holders.set(this, new SecretKey(seed));
    seeds.set(this, seed);
  }

  static generate(): KeySet {
    return new KeySet(randomId(), randomSeed());
  }

  static fromBytes(bytes: Uint8Array): KeySet {
    if (isProtected(bytes))
      throw new BlindrankError("INVALID_INPUT", "This key set is protected. Give its passphrase.");
    const { id, seed } = keySetFormat.decode(bytes);
    return new KeySet(id, Uint8Array.from(seed));
  }

  /** Opens either kind of saved key set. One that is not protected needs no passphrase. */
  static async unlock(bytes: Uint8Array, passphrase?: string): Promise<KeySet> {
    return KeySet.fromBytes(
      passphrase !== undefined && isProtected(bytes) ? await unprotect(bytes, passphrase) : bytes,
    );
  }

  /** The secret, encrypted under a passphrase, for `unlock`. */
  lock(passphrase: string): Promise<Uint8Array> {
    return protect(this.toBytes(), passphrase);
  }

  /** The secret itself. Whoever has these bytes can decrypt. */
  toBytes(): Uint8Array {
    return keySetFormat.encode({ id: this.id, seed: this.#seed });
  }

  /** The evaluation keys of a plan, or some of them, one by one as they are made. */
  async *evaluationKeys(plan: Plan, only: readonly KeySpec[] = plan.keys): AsyncGenerator<Uint8Array> {
    const { chain, keys } = checkPlan(plan);
    const wanted = new Set(only.map((spec) => keyName(chain.ringDimension, spec)));
    for (const spec of keys.filter((key) => wanted.has(keyName(chain.ringDimension, key)))) {
      yield evaluationKeyFormat.encode(await holderOf(this).evaluationKey(chain, spec));
    }
  }

  /** A key with which others can encrypt for this plan. */
  async publicKey(plan: Plan): Promise<PublicKey> {
    const { chain, input } = checkPlan(plan);
    const zero = await holderOf(this).encrypt({ chain, limbs: input.limbs + 1, scale: 1 }, new Float64Array(0));
    return PublicKey.fromBytes(publicKeyFormat.encode(zero));
  }
}

export class PublicKey {
  readonly #bytes: Uint8Array;

  private constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    encryptors.set(this, new PublicEncryptor(publicKeyFormat.decode(bytes)));
  }

  static fromBytes(bytes: Uint8Array): PublicKey {
    return new PublicKey(bytes instanceof Uint8Array ? Uint8Array.from(bytes) : bytes);
  }

  toBytes(): Uint8Array {
    return this.#bytes.slice();
  }
}

export function holderOf(keys: KeySet): KeyHolder {
  const holder = holders.get(keys);
  if (holder) return holder;
  throw new BlindrankError(
    "INVALID_INPUT",
    "This is not a key set. Make one with KeySet.generate() or KeySet.fromBytes().",
  );
}

/** A symmetric secret that follows from the key set. */
export function secretFor(keys: KeySet, purpose: string): Promise<Uint8Array> {
  holderOf(keys);
  return derive(seeds.get(keys) as Uint8Array, purpose);
}

export function encryptorOf(key: KeySet | PublicKey): Encryptor {
  return encryptors.get(key as PublicKey) ?? holderOf(key as KeySet);
}
