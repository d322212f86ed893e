import { createHash, type Hash } from "node:crypto";
import { BlindrankError, type Chunk, type Plan } from "@blindrank/shared-protocol";

/** The largest key of any plan is well under this. */
const MAX_BLOB_BYTES = 2 ** 29;
/** What each blob counts for besides its bytes, so that tiny ones cannot pile up without end. */
const OVERHEAD_BYTES = 4096;
/** The frame around a key or a ciphertext is well under this. */
const HEADER_BYTES = 1024;

/** The storage that a job's uploads take when all are held at once. */
export function footprintOf({ bytes, keys, input: { layout } }: Plan): number {
  return bytes.keys + bytes.input + (keys.length + layout.groups * layout.parts) * (HEADER_BYTES + OVERHEAD_BYTES);
}

interface Blob {
  /** Shared, so that the engine's threads read them in place. */
  readonly bytes: Uint8Array;
  received: number;
  /** Until the last chunk has come. */
  hasher: Hash | undefined;
}

/** Uploads, by their SHA-256. It is a cache: when it is full, the least recently used make room. */
export class BlobStore {
  readonly #capacity: number;
  readonly #onEvict: (hash: string) => void;
  /** In order of last use. */
  readonly #blobs = new Map<string, Blob>();
  #used = 0;

  constructor(capacity: number, onEvict: (hash: string) => void) {
    this.#capacity = capacity;
    this.#onEvict = onEvict;
  }

  get(hash: string): Uint8Array | undefined {
    const blob = this.#touch(hash);
    return blob?.hasher ? undefined : blob?.bytes;
  }

  /** A chunk that is not the next one changes nothing. Either way, the answer is where to go on. */
  put({ hash, size, offset, bytes }: Chunk): number {
    const known = this.#touch(hash);
    if (offset + bytes.length > size || (known && !known.hasher && known.bytes.length !== size)) {
      throw new BlindrankError("INVALID_MESSAGE", "The chunk does not agree with its blob's size. Send the true size.");
    }
    // Only a first chunk may start an upload, since that pushes others out.
    if (offset > 0 && known?.bytes.length !== size) return 0;
    // An unfinished upload that claimed another size must not stand in the way of the real one.
    if (known && known.bytes.length !== size) this.#evict(hash);
    const blob = this.#blobs.get(hash) ?? this.#create(hash, size);
    if (!blob.hasher || offset !== blob.received) return blob.received;

    blob.bytes.set(bytes, offset);
    blob.hasher.update(bytes);
    blob.received += bytes.length;
    if (blob.received < size) return blob.received;
    const intact = blob.hasher.digest("hex") === hash;
    blob.hasher = undefined;
    if (intact) return size;
    this.#evict(hash);
    throw new BlindrankError("INVALID_MESSAGE", "The upload does not match its SHA-256 hash. Send it again.");
  }

  #touch(hash: string): Blob | undefined {
    const blob = this.#blobs.get(hash);
    if (blob && this.#blobs.delete(hash)) this.#blobs.set(hash, blob);
    return blob;
  }

  #create(hash: string, size: number): Blob {
    const limit = Math.min(MAX_BLOB_BYTES, this.#capacity - OVERHEAD_BYTES);
    if (size > limit) {
      const message = `An upload of ${size} bytes is over this server's limit of ${limit}. Ask for less, or give the server more storage.`;
      throw new BlindrankError("TOO_LARGE", message);
    }
    for (const oldest of this.#blobs.keys()) {
      if (this.#used + size + OVERHEAD_BYTES <= this.#capacity) break;
      this.#evict(oldest);
    }
    const blob = { bytes: new Uint8Array(new SharedArrayBuffer(size)), received: 0, hasher: createHash("sha256") };
    this.#blobs.set(hash, blob);
    this.#used += size + OVERHEAD_BYTES;
    return blob;
  }

  #evict(hash: string): void {
    this.#used -= (this.#blobs.get(hash)?.bytes.length ?? 0) + OVERHEAD_BYTES;
    this.#blobs.delete(hash);
    this.#onEvict(hash);
  }
}
