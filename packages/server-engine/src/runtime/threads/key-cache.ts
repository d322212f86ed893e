import { blockBytes, type Chain, Heap, type Twiddles } from "@blindrank/ckks";
import { type KeySpec, keyDigits } from "@blindrank/shared-protocol";
import type { SwitchingKey } from "../../evaluator/encrypted/key-switch.ts";
import { allocatePair } from "../../evaluator/encrypted/workspace.ts";
import { type Blob, type Room, readKey } from "../job/blobs.ts";
import type { Pool } from "./pool.ts";

/** What stays in the pool's memory from one job to the next: a ring's tables, and the last job's keys, expanded. */
export class KeyCache {
  readonly ringDimension: number;
  readonly heap: Heap;
  readonly #pool: Pool;
  readonly #keys = new Map<unknown, SwitchingKey>();

  #staging = new Uint8Array(new SharedArrayBuffer(0));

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

  /** Where the threads read bytes in place. One buffer serves all, since the collector is slow to free shared ones. */
  readonly room: Room = (size) => {
    if (this.#staging.length < size)
      this.#staging = new Uint8Array(new SharedArrayBuffer(2 ** Math.ceil(Math.log2(size))));
    return this.#staging.subarray(0, size);
  };

  /** Puts a body into the room, unless it is there. */
  share<Packed extends { body: Uint8Array; seed?: Uint8Array | undefined }>(packed: Packed): Packed {
    const { body } = packed;
    const seed = packed.seed && Uint8Array.from(packed.seed);
    if (body.buffer instanceof SharedArrayBuffer) return { ...packed, seed };
    // V8 copies into shared memory byte by byte, unless both sides are aligned alike.
    const start = body.byteOffset % 8;
    const shared = this.room(start + body.length).subarray(start);
    shared.set(body);
    return { ...packed, seed, body: shared };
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
    for (const [index, spec] of specs.entries()) {
      if (this.#keys.has(blobs[index].id)) continue;
      checkpoint();
      const packed = await readKey(blobs[index], this.ringDimension, spec, this.room);
      const digits = Array.from({ length: keyDigits(spec) }, () =>
        allocatePair(this.heap, spec.limbs + spec.specialLimbs),
      );
      const shared = this.share(packed);
      try {
        await this.#pool.askAll("loadKey", (seat) => ({ packed: shared, digits, seat }));
      } catch (error) {
        this.heap.free(digits.flat(2));
        throw error;
      }
      this.#keys.set(blobs[index].id, { spec, digits });
    }
    return [...this.#keys.values()];
  }
}
