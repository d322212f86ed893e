import { blockBytes, type Chain, Heap, type Twiddles } from "@blindrank/ckks";
import { type KeySpec, keyDigits } from "@blindrank/shared-protocol";
import type { SwitchingKey } from "../../evaluator/encrypted/key-switch.ts";
import type { LoadableKey } from "../../evaluator/encrypted/transfer.ts";
import { allocatePair } from "../../evaluator/encrypted/workspace.ts";
import { type Blob, type Room, readKey } from "../job/blobs.ts";
import type { Pool } from "./pool.ts";
import { createRoom, readAhead, share } from "./rooms.ts";

/** What stays in the pool's memory from one job to the next: a ring's tables, and the last job's keys, expanded. */
export class KeyCache {
  readonly ringDimension: number;
  readonly heap: Heap;
  readonly rooms: readonly [Room, Room] = [createRoom(), createRoom()];
  readonly #pool: Pool;
  readonly #keys = new Map<unknown, SwitchingKey>();

  private constructor(pool: Pool, ringDimension: number) {
    this.ringDimension = ringDimension;
    this.heap = new Heap(pool.memory, ringDimension);
    this.#pool = pool;
  }

  /** Takes over the pool's whole memory. */
  static async enter(pool: Pool, { ringDimension, primes }: Chain): Promise<KeyCache> {
    const keyCache = new KeyCache(pool, ringDimension);
    const { heap } = keyCache;
    const twiddles: Twiddles = primes.map(() => heap.allocate(2) as [number, number]);
    const terms = heap.allocate(pool.size);
    const chain = { ringDimension, primes };
    await pool.askAll("enterRing", (seat) => ({ chain, twiddles, terms: terms[seat.member], seat }));
    return keyCache;
  }

  /** Writes to the free blocks among the heap's first `bytes`. */
  async touch(bytes: number): Promise<void> {
    const blocks = this.heap.allocate(
      Math.max(0, Math.floor(bytes / blockBytes(this.ringDimension)) - this.heap.blocksInUse),
    );
    await this.#pool.askAll("clear", (seat) => ({ blocks, seat })).finally(() => this.heap.free(blocks.toReversed()));
  }

  /** Expands the keys that are not here yet, in the room of those that are no longer wanted. */
  async hold(specs: readonly KeySpec[], blobs: readonly Blob[], checkpoint: () => void): Promise<SwitchingKey[]> {
    for (const [id, { digits }] of this.#keys) {
      if (blobs.some((blob) => blob.id === id)) continue;
      this.heap.free(digits.flat(2));
      this.#keys.delete(id);
    }
    await readAhead(
      [...specs.keys()].filter((index) => !this.#keys.has(blobs[index].id)),
      this.rooms,
      (index, room) => readKey(blobs[index], this.ringDimension, specs[index], room),
      async (index, packed, room) => {
        checkpoint();
        this.#keys.set(blobs[index].id, await this.#expand(specs[index], share(packed, room)));
      },
    );
    return [...this.#keys.values()];
  }

  async #expand(spec: KeySpec, packed: LoadableKey): Promise<SwitchingKey> {
    const digits = Array.from({ length: keyDigits(spec) }, () =>
      allocatePair(this.heap, spec.limbs + spec.specialLimbs),
    );
    try {
      await this.#pool.askAll("loadKey", (seat) => ({ packed, digits, seat }));
    } catch (error) {
      this.heap.free(digits.flat(2));
      throw error;
    }
    return { spec, digits };
  }
}
