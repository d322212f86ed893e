// Where the threads read packed bytes in place.
import type { Room } from "../job/blobs.ts";
import { settle } from "./pool.ts";

/** One buffer serves again and again, since the collector is slow to free shared ones. */
export function createRoom(): Room {
  let bytes = new Uint8Array(new SharedArrayBuffer(0));
  return (size) => {
    if (bytes.length < size) bytes = new Uint8Array(new SharedArrayBuffer(2 ** Math.ceil(Math.log2(size))));
    return bytes.subarray(0, size);
  };
}

/** Puts a body into the room, unless it is there. */
export function share<Packed extends { body: Uint8Array; seed?: Uint8Array | undefined }>(
  packed: Packed,
  room: Room,
): Packed {
  const { body } = packed;
  const seed = packed.seed && Uint8Array.from(packed.seed);
  if (body.buffer instanceof SharedArrayBuffer) return { ...packed, seed };
  // V8 copies into shared memory byte by byte, unless both sides are aligned alike.
  const start = body.byteOffset % 8;
  const shared = room(start + body.length).subarray(start);
  shared.set(body);
  return { ...packed, seed, body: shared };
}

/** Reads and checks each item while the threads use the one before. No work outlasts an error. */
export async function readAhead<Item, Packed>(
  items: readonly Item[],
  rooms: readonly [Room, Room],
  read: (item: Item, room: Room) => Promise<Packed>,
  use: (item: Item, packed: Packed, room: Room) => Promise<void>,
): Promise<void> {
  let last: Packed | undefined;
  for (let next = 0; next <= items.length; next++) {
    const using = last === undefined ? undefined : use(items[next - 1], last, rooms[(next - 1) % 2]);
    const reading = next < items.length ? read(items[next], rooms[next % 2]) : undefined;
    await settle<unknown>([using, reading].filter((work) => work !== undefined));
    last = await reading;
  }
}
