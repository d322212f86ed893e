import { BlindrankError, type InputOf, sha256 } from "@blindrank/shared-protocol";
import { type Account, type BlobName, type Blobs, uploadName } from "./blobs.ts";
import type { Files } from "./files.ts";

/** The largest key of any plan is well under this. */
const MAX_BLOB_BYTES = 2 ** 29;

type Chunk = InputOf<"blobs.put">;

/** Takes blobs in, chunk by chunk. A chunk is on the disk before it is acknowledged. */
export class Uploads {
  readonly #blobs: Blobs;
  readonly #files: Files;
  readonly #durable: boolean;
  /** The chunk under way for each upload, which the next one waits for. */
  readonly #busy = new Map<string, Promise<unknown>>();

  constructor(blobs: Blobs, files: Files, durable: boolean) {
    this.#blobs = blobs;
    this.#files = files;
    this.#durable = durable;
  }

  /** A chunk that is not the next one changes nothing. Either way, the answer is where to go on. */
  async put(account: Account, chunk: Chunk): Promise<number> {
    if (chunk.size > MAX_BLOB_BYTES) {
      throw new BlindrankError(
        "TOO_LARGE",
        `An upload of ${chunk.size} bytes is over the limit of ${MAX_BLOB_BYTES}. Ask for less.`,
      );
    }
    return this.#inTurn(account, chunk);
  }

  /** Bytes that the server made itself. */
  async store(account: Account, bytes: Uint8Array): Promise<BlobName> {
    const hash = await sha256(bytes);
    for (let offset = 0; offset < bytes.length; ) {
      offset = await this.#inTurn(account, { hash, size: bytes.length, offset, bytes: bytes.subarray(offset) });
    }
    return { space: account.space, hash };
  }

  async #inTurn(account: Account, chunk: Chunk): Promise<number> {
    const upload = uploadName({ space: account.space, hash: chunk.hash });
    const turn = Promise.allSettled([this.#busy.get(upload)]).then(() => this.#take(account, upload, chunk));
    this.#busy.set(upload, turn);
    try {
      return await turn;
    } finally {
      if (this.#busy.get(upload) === turn) this.#busy.delete(upload);
    }
  }

  async #take(account: Account, upload: string, { hash, size, offset, bytes }: Chunk): Promise<number> {
    const name = { space: account.space, hash };
    let known = this.#blobs.find(name);
    if (known && known.size !== size && !known.complete) {
      // An unfinished upload that claimed another size must not stand in the way of the real one.
      this.#blobs.dropLoose([name]);
      known = this.#blobs.find(name);
    }
    if (offset + bytes.length > size || (known && known.size !== size)) {
      throw new BlindrankError("INVALID_MESSAGE", "The chunk does not agree with its blob's size. Send the true size.");
    }
    if (known?.complete) return size;
    if (!known && offset > 0) return 0;
    if (!known) {
      this.#blobs.reserve(account, hash, size);
      // A chunk that was being written when its upload was dropped must not pass for the start of this one.
      this.#files.removeUpload(upload);
    }

    const durable = this.#durable && account.owner !== undefined;
    let received = await this.#files.received(upload);
    if (offset === received) {
      await this.#files.append(upload, offset, bytes, durable);
      received += bytes.length;
    }
    return received < size ? received : this.#complete(name, upload, size, durable);
  }

  async #complete(name: BlobName, upload: string, size: number, durable: boolean): Promise<number> {
    // The upload may have been dropped meanwhile, to make room.
    const found = await this.#files
      .hashOfUpload(upload)
      .catch((error) => (error.code === "ENOENT" ? undefined : Promise.reject(error)));
    if (found === undefined || !this.#blobs.find(name)) return 0;
    if (found !== name.hash) {
      this.#files.removeUpload(upload);
      this.#blobs.dropLoose([name]);
      throw new BlindrankError("INVALID_MESSAGE", "The upload does not match its SHA-256 hash. Send it again.");
    }
    this.#files.promote(upload, name.hash);
    if (durable) await this.#files.flush();
    this.#blobs.markComplete(name);
    return size;
  }
}
