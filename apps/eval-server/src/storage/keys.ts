import { checkKeySet } from "@blindrank/server-engine/hosting";
import { evaluationKeyFormat, type KeySpec, keyName } from "@blindrank/shared-protocol";
import type { BlobName, Blobs } from "./blobs.ts";

function holderOf(owner: string, keySet: string, ringDimension: number, spec: KeySpec): string {
  return `key ${owner} ${keySet} ${keyName(ringDimension, spec)}`;
}

/** Evaluation keys. They are a cache: their owner can always make them again. */
export class Keys {
  readonly #blobs: Blobs;

  constructor(blobs: Blobs) {
    this.#blobs = blobs;
  }

  async register(owner: string, keySet: string, hash: string): Promise<void> {
    const name = { space: owner, hash };
    this.#blobs.sizeOf(name);
    const { ringDimension, spec, keySet: maker } = await this.#blobs.outline(hash, evaluationKeyFormat.decode);
    checkKeySet("The evaluation key", maker, keySet);
    // Again, since it may have made room for others while it was read.
    this.#blobs.sizeOf(name);
    this.#blobs.hold(holderOf(owner, keySet, ringDimension, spec), [name], { cache: true });
  }

  find(owner: string, keySet: string, ringDimension: number, specs: readonly KeySpec[]): (BlobName | undefined)[] {
    return this.#blobs.cached(specs.map((spec) => holderOf(owner, keySet, ringDimension, spec)));
  }
}
