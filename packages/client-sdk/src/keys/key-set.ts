import { randomSeed } from "@blindrank/ckks";
import {
  BlindrankError,
  defineFormat,
  evaluationKeyFormat,
  idSchema,
  type KeySpec,
  keyName,
  type Plan,
  publicKeyFormat,
  randomId,
  seedSchema,
} from "@blindrank/shared-protocol";
import { z } from "zod";
import { inOrder, type Maker } from "../pipeline.ts";
import { checkPlan } from "../plan-check.ts";
import { platform } from "../platform.ts";
import { invalid, show } from "../values/cells.ts";
import type { Encryptor, KeyHolder, Shelf } from "./holder.ts";
import { derive, isProtected, protect, unprotect, usingUp } from "./sealing.ts";

const keySetFormat = defineFormat("key set", 1, z.object({ id: idSchema, seed: seedSchema }));

/** Kept out of the public classes, so that no caller reaches a raw decryption. */
const holders = new WeakMap<KeySet, KeyHolder>();
const seeds = new WeakMap<KeySet, Uint8Array>();
const encryptors = new WeakMap<PublicKey, Encryptor>();

const DEFAULT_NAME = "default";

function shelfFor(name: string): Shelf {
  platform.check();
  if (typeof name !== "string" || name === "") invalid(`The key set's name is ${show(name)}. Give some text.`);
  if (platform.shelf) return platform.shelf;
  throw new BlindrankError(
    "UNSUPPORTED_PLATFORM",
    "Only a browser stores key sets by name. Use a key file: write keys.toBytes() or keys.lock(passphrase) to it, and open it with KeySet.unlock().",
  );
}

/** Without making text of them, which cannot be wiped, and without stopping at the first difference. */
function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.reduce((difference, byte, i) => difference | (byte ^ b[i]), a.length ^ b.length) === 0;
}

/** A secret key, and the source of the keys that may be given out. */
export class KeySet {
  /** The name under which a server files this set's evaluation keys. It says nothing about the secret. */
  readonly id: string;
  readonly #seed: Uint8Array;

  private constructor(id: string, seed: Uint8Array) {
    platform.check();
    this.id = id;
    this.#seed = seed;
    holders.set(this, platform.holder(seed));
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
    if (passphrase === undefined || !isProtected(bytes)) return KeySet.fromBytes(bytes);
    return usingUp(await unprotect(bytes, passphrase), KeySet.fromBytes);
  }

  /** In a browser: the key set that this origin keeps under a name, which is made if there is none. */
  static async stored(name: string = DEFAULT_NAME): Promise<KeySet> {
    const bytes = await shelfFor(name).put(name, KeySet.generate().toBytes(), false);
    try {
      const keys = KeySet.fromBytes(bytes);
      bytes.fill(0);
      return keys;
    } catch (cause) {
      if ((cause as BlindrankError).code !== "INVALID_MESSAGE") throw cause;
      const message = `The key set stored as ${JSON.stringify(name)} is damaged. Store a copy from its key file with { replace: true }, or start afresh with KeySet.forget().`;
      throw new BlindrankError("STORAGE_FAILED", message, { cause });
    }
  }

  /** In a browser: deletes a stored key set. Without a copy, what it encrypted can never be read. */
  static async forget(name: string = DEFAULT_NAME): Promise<void> {
    await shelfFor(name).delete(name);
  }

  /** In a browser: keeps this key set for `stored`. Another one of that name gives way only to `replace`. */
  async store(name: string = DEFAULT_NAME, options: { readonly replace?: boolean } = {}): Promise<void> {
    const isKept = await usingUp(this.toBytes(), async (bytes) => {
      const kept = await shelfFor(name).put(name, bytes, options?.replace === true);
      // A damaged store may hold anything.
      return kept instanceof Uint8Array && usingUp(kept, () => sameBytes(kept, bytes));
    });
    if (isKept) return;
    invalid(
      `Another key set is stored as ${JSON.stringify(name)}, and is left as it is. Choose another name, or save a copy of it and pass { replace: true }.`,
    );
  }

  /** The secret, encrypted under a passphrase, for `unlock`. */
  lock(passphrase: string): Promise<Uint8Array> {
    return usingUp(this.toBytes(), (bytes) => protect(bytes, passphrase));
  }

  /** The secret itself. Whoever has these bytes can decrypt. */
  toBytes(): Uint8Array {
    return keySetFormat.encode({ id: this.id, seed: this.#seed });
  }

  /** The evaluation keys of a plan, or some of them, one by one as they are made. */
  async *evaluationKeys(plan: Plan, only: readonly KeySpec[] = plan.keys): AsyncGenerator<Uint8Array> {
    yield* inOrder(keyMakers(this, plan, only), platform.concurrency);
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
    encryptors.set(this, platform.encryptor(publicKeyFormat.decode(bytes)));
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

/** One for each key of the plan that is among `only`. */
export function keyMakers(keys: KeySet, plan: Plan, only: readonly KeySpec[]): Maker<Uint8Array>[] {
  const { chain, keys: specs } = checkPlan(plan);
  const wanted = new Set(only.map((spec) => keyName(chain.ringDimension, spec)));
  return specs
    .filter((spec) => wanted.has(keyName(chain.ringDimension, spec)))
    .map(
      (spec) => async () =>
        evaluationKeyFormat.encode({ ...(await holderOf(keys).evaluationKey(chain, spec)), keySet: keys.id }),
    );
}

/** A symmetric secret that follows from the key set. */
export function secretFor(keys: KeySet, purpose: string): Promise<Uint8Array<ArrayBuffer>> {
  holderOf(keys);
  return derive(seeds.get(keys) as Uint8Array, purpose);
}

export function encryptorOf(key: KeySet | PublicKey): Encryptor {
  return encryptors.get(key as PublicKey) ?? holderOf(key as KeySet);
}
