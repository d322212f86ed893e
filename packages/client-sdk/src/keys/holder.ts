import type { Chain } from "@blindrank/ckks";
import type { Hashed, KeySpec, PackedCiphertext, PackedKey } from "@blindrank/shared-protocol";

/** Where in a chain a ciphertext is made. */
export interface Level {
  readonly chain: Chain;
  readonly limbs: number;
  readonly scale: number;
}

export type SeededCiphertext = PackedCiphertext & { readonly seed: Uint8Array };

export interface Encryptor {
  encrypt(level: Level, slots: Float64Array): Promise<PackedCiphertext>;
}

/** All that is ever done with a secret key. It has one for each ring. */
export interface KeyHolder extends Encryptor {
  encrypt(level: Level, slots: Float64Array): Promise<SeededCiphertext>;
  evaluationKey(chain: Chain, spec: KeySpec): Promise<PackedKey>;
  /** Raw slots, whose noise can give the key away (Li and Micciancio). They must never leave the SDK unrounded. */
  decrypt(chain: Chain, ciphertext: PackedCiphertext): Promise<Float64Array>;
}

/** Saved key sets by name, each as the bytes of a key file. */
export interface Shelf {
  /** In one step, keeps `bytes` unless the name is taken and `replace` is false. Answers what the name then holds. */
  put(name: string, bytes: Uint8Array, replace: boolean): Promise<Uint8Array>;
  delete(name: string): Promise<void>;
}

/** What differs between a browser and everywhere else. */
export interface Platform {
  /** Throws if the SDK cannot run here. */
  check(): void;
  /** How many keys are worth making at once. */
  readonly concurrency: number;
  holder(seed: Uint8Array): KeyHolder;
  encryptor(publicKey: SeededCiphertext): Encryptor;
  /** It may take the buffer of `bytes` away: use those in the answer. */
  hash(bytes: Uint8Array): Promise<Hashed>;
  /** How much of a blob one request carries. */
  readonly chunkBytes: number;
  readonly shelf?: Shelf;
}
