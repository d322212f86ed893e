// Buffers for chunks on their way in or out. Touching fresh memory costs several times as much as the copy into it.
import { CHUNK_BYTES } from "@blindrank/shared-protocol";

/** One chunk and its header. */
export const MAX_MESSAGE_BYTES = CHUNK_BYTES + 2 ** 19;
const SMALL_BYTES = 2 ** 18;
const MAX_SPARE = 4;

const spare: ArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** It holds whatever it held before. */
export function borrowChunk(size: number): Uint8Array {
  if (size < SMALL_BYTES) return new Uint8Array(size);
  const buffer = spare.pop() ?? new ArrayBuffer(MAX_MESSAGE_BYTES);
  lent.add(buffer);
  return new Uint8Array(buffer, 0, size);
}

/** Only once nothing reads it any more. Bytes that were not borrowed are left alone, and a chunk may be kept. */
export function returnChunk({ buffer }: Uint8Array): void {
  if (lent.delete(buffer) && spare.length < MAX_SPARE) spare.push(buffer as ArrayBuffer);
}
