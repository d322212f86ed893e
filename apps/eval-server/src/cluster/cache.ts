/** Blobs by their hash, in memory. The least recently used make room. */
export class BlobCache {
  readonly #capacity: number;
  readonly #blobs = new Map<string, Uint8Array>();
  #used = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  async get(hash: string, fetch: () => Promise<Uint8Array>): Promise<Uint8Array> {
    const bytes = this.#blobs.get(hash) ?? (await fetch());
    this.set(hash, bytes);
    return bytes;
  }

  set(hash: string, bytes: Uint8Array): void {
    if (!this.#blobs.delete(hash)) this.#used += bytes.length;
    this.#blobs.set(hash, bytes);
    for (const [oldest, { length }] of this.#blobs) {
      if (this.#used <= this.#capacity) break;
      this.#blobs.delete(oldest);
      this.#used -= length;
    }
  }
}
