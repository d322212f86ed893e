// Buffers for chunks on their way in or out. Touching fresh memory costs several times as much as the copy into it.
import { CHUNK_BYTES } from "@blindrank/shared-protocol";

/** One chunk and its header. */
export const MAX_MESSAGE_BYTES = CHUNK_BYTES + 2 ** 19;
const SMALL_BYTES = 2 ** 18;
const MAX_SPARE_BYTES = 2 ** 27;

/** By their capacity. */
const spare = new Map<number, ArrayBuffer[]>();
let spareBytes = 0;
const lent = new WeakSet<ArrayBufferLike>();

/** It holds whatever it held before. */
export function borrowChunk(size: number): Uint8Array {
  if (size < SMALL_BYTES) return new Uint8Array(size);
  const capacity = size > CHUNK_BYTES / 2 ? MAX_MESSAGE_BYTES : 2 ** Math.ceil(Math.log2(size));
  const used = spare.get(capacity)?.pop();
  if (used) spareBytes -= capacity;
  const buffer = used ?? new ArrayBuffer(capacity);
  lent.add(buffer);
  return new Uint8Array(buffer, 0, size);
}

/** Only once nothing reads it any more. Bytes that were not borrowed are left alone, and a chunk may be kept. */
export function returnChunk({ buffer }: Uint8Array): void {
  const capacity = buffer.byteLength;
  if (!lent.delete(buffer) || spareBytes + capacity > MAX_SPARE_BYTES) return;
  spare.set(capacity, [...(spare.get(capacity) ?? []), buffer as ArrayBuffer]);
  spareBytes += capacity;
}
