import { BlindrankError, type Piece } from "@blindrank/shared-protocol";
import type { Database } from "./database.ts";
import { Damaged, type Files } from "./files.ts";
import { sha256 } from "./hashing.ts";

const HOUR_MS = 3_600_000;
/** How long a blob stays unused before it goes: one that nothing holds, and one that is only a cache. */
const LOOSE_MS = HOUR_MS;
const CACHED_MS = 7 * 24 * HOUR_MS;
/** What each blob counts for besides its bytes, so that tiny ones cannot pile up without end. */
export const OVERHEAD_BYTES = 4096;

const HOLDS = "SELECT 1 FROM holds WHERE holds.space = blobs.space AND holds.hash = blobs.hash";
const LOOSE = `NOT EXISTS (${HOLDS})`;
const EXPENDABLE = `NOT EXISTS (${HOLDS} AND cache = 0)`;

/** Where a blob is known, and whose limit it counts towards. Without an owner it is the server's own, and passing. */
export interface Account {
  readonly space: string;
  readonly owner?: string;
}

export interface BlobName {
  readonly space: string;
  readonly hash: string;
}

export function uploadName({ space, hash }: BlobName): string {
  return `${sha256(space).slice(0, 16)}-${hash}`;
}

function notHeld(hash: string): BlindrankError {
  return new BlindrankError(
    "NOT_FOUND",
    `The server does not hold the upload ${hash}; it may have made room for others. Send it again.`,
  );
}

/** Which blobs there are, what holds them, and when they go. */
export class Blobs {
  readonly #database: Database;
  readonly #files: Files;
  readonly #limit: number;

  /** `limit` is in bytes, for each owner. */
  constructor(database: Database, files: Files, limit: number) {
    this.#database = database;
    this.#files = files;
    this.#limit = limit;
  }

  get totalBytes(): number {
    return this.#database.number("SELECT sum(size) FROM blobs");
  }

  /** Counts as a use. */
  find({ space, hash }: BlobName): { size: number; complete: number } | undefined {
    const row = this.#database.get<{ size: number; complete: number; used: number }>(
      "SELECT * FROM blobs WHERE space = ? AND hash = ?",
      space,
      hash,
    );
    if (row) this.#touch([{ space, hash }]);
    return row;
  }

  sizeOf(name: BlobName): number {
    const row = this.#database.get<{ size: number }>(
      "SELECT size FROM blobs WHERE space = ? AND hash = ? AND complete",
      name.space,
      name.hash,
    );
    if (row) return row.size;
    throw notHeld(name.hash);
  }

  /** Refuses at once if `bytes` more could not fit, even with all of the owner's cache gone. */
  checkRoom(owner: string, bytes: number): void {
    const kept = this.#database.number(
      `SELECT sum(size + ?) FROM blobs WHERE owner = ? AND NOT ${EXPENDABLE}`,
      OVERHEAD_BYTES,
      owner,
    );
    if (kept + bytes <= this.#limit) return;
    const [needed, room] = [bytes, Math.max(0, this.#limit - kept)].map((size) => Math.ceil(size / 1e6));
    throw new BlindrankError(
      "TOO_LARGE",
      `This needs ${needed} MB on the server, which has ${room} MB left for you. Delete something, or give it more storage.`,
    );
  }

  /** Books the room for a blob that is on its way. The owner's least recently used cache makes way. */
  reserve({ space, owner = "" }: Account, hash: string, size: number): void {
    const database = this.#database;
    database.transaction(() => {
      if (owner) {
        let excess =
          database.number("SELECT sum(size + ?) FROM blobs WHERE owner = ?", OVERHEAD_BYTES, owner) +
          size +
          OVERHEAD_BYTES -
          this.#limit;
        if (excess > 0) this.checkRoom(owner, size + OVERHEAD_BYTES);
        const candidates = excess > 0 ? this.#select(`owner = ? AND ${EXPENDABLE} ORDER BY used, rowid`, owner) : [];
        for (let next = 0; excess > 0; excess -= candidates[next++].size + OVERHEAD_BYTES)
          this.drop([candidates[next]]);
      }
      database.run("INSERT INTO blobs VALUES (?, ?, ?, ?, 0, ?)", space, hash, owner, size, Date.now());
    });
  }

  markComplete({ space, hash }: BlobName): void {
    this.#database.run("UPDATE blobs SET complete = 1 WHERE space = ? AND hash = ?", space, hash);
  }

  looseCount(space: string): number {
    return this.#database.number(
      `SELECT count(*) FROM blobs WHERE space = ? AND ${LOOSE} AND used > ?`,
      space,
      Date.now() - LOOSE_MS / 6,
    );
  }

  /** Makes `holder` keep just these blobs, in this order. */
  hold(holder: string, names: readonly BlobName[], { cache = false } = {}): void {
    this.#database.transaction(() => {
      const before = this.heldBy(holder);
      this.#database.run("DELETE FROM holds WHERE holder = ?", holder);
      for (const [position, { space, hash }] of names.entries()) {
        this.#database.run("INSERT INTO holds VALUES (?, ?, ?, ?, ?)", holder, position, space, hash, Number(cache));
      }
      this.dropLoose(before);
    });
  }

  /** What nothing else holds is deleted at once. */
  release(holder: string): void {
    this.hold(holder, []);
  }

  heldBy(holder: string): BlobName[] {
    return this.#database.all<BlobName>("SELECT space, hash FROM holds WHERE holder = ? ORDER BY position", holder);
  }

  /** The blobs of holders that each keep one as a cache; undefined where it is gone. Counts as a use. */
  cached(holders: readonly string[]): (BlobName | undefined)[] {
    const names = holders.map((holder) =>
      this.#database.get<BlobName>(
        "SELECT space, hash FROM holds JOIN blobs USING (space, hash) WHERE holder = ? AND complete",
        holder,
      ),
    );
    this.#touch(names.filter((name) => name !== undefined));
    return names;
  }

  read(hash: string, room?: (size: number) => Uint8Array): Promise<Uint8Array> {
    return this.#noteDamage(hash, this.#files.read(hash, room));
  }

  outline<Found>(hash: string, look: (frame: Uint8Array) => Found): Promise<Found> {
    return this.#noteDamage(hash, this.#files.outline(hash, look));
  }

  piece(hash: string, offset: number): Promise<Piece> {
    return this.#noteDamage(hash, this.#files.piece(hash, offset));
  }

  drop(names: readonly BlobName[]): void {
    this.#database.transaction(() => {
      for (const name of names) {
        this.#database.run("DELETE FROM blobs WHERE space = ? AND hash = ?", name.space, name.hash);
        this.#database.afterCommit(() => {
          this.#files.removeUpload(uploadName(name));
          this.#removeWhenSynced(name.hash);
        });
      }
    });
  }

  dropLoose(names: readonly BlobName[]): void {
    this.drop(names.flatMap(({ space, hash }) => this.#select(`space = ? AND hash = ? AND ${LOOSE}`, space, hash)));
  }

  dropSpace(space: string): void {
    this.drop(this.#select("space = ?", space));
  }

  dropSpacesFrom(prefix: string): void {
    this.drop(this.#select("instr(space, ?) = 1", prefix));
  }

  /** Deletes what has expired, and any file that a crash left without a record. */
  async sweep(): Promise<void> {
    const now = Date.now();
    this.drop(this.#select(`(used < ? AND ${LOOSE}) OR (used < ? AND ${EXPENDABLE})`, now - LOOSE_MS, now - CACHED_MS));
    const { blobs, uploads } = await this.#files.list();
    const unfinished = new Set(this.#select("NOT complete").map(uploadName));
    for (const upload of uploads) if (!unfinished.has(upload)) this.#files.removeUpload(upload);
    for (const hash of blobs) if (!this.#isKnown(hash)) this.#removeWhenSynced(hash);
    await this.#database.sync();
  }

  #select(condition: string, ...parameters: (string | number)[]): (BlobName & { size: number })[] {
    return this.#database.all(`SELECT space, hash, size FROM blobs WHERE ${condition}`, ...parameters);
  }

  /** Any sooner, a power cut could bring back the record without its file. A file that stays, the sweep takes. */
  #removeWhenSynced(hash: string): void {
    const remove = (): void => void (this.#isKnown(hash) || this.#files.removeBlob(hash));
    this.#database
      .sync()
      .then(remove)
      .catch(() => {});
  }

  #isKnown(hash: string): boolean {
    return this.#database.number("SELECT EXISTS (SELECT 1 FROM blobs WHERE hash = ?)", hash) === 1;
  }

  #touch(names: readonly BlobName[]): void {
    this.#database.transaction(() => {
      for (const { space, hash } of names)
        this.#database.run("UPDATE blobs SET used = ? WHERE space = ? AND hash = ?", Date.now(), space, hash);
    });
  }

  /** A damaged blob counts as not yet uploaded, so that sending it again repairs it. Its file stays as it is. */
  async #noteDamage<Result>(hash: string, reading: Promise<Result>): Promise<Result> {
    try {
      return await reading;
    } catch (error) {
      // It was deleted while it was read, which is no fault of the disk.
      if (!this.#isKnown(hash)) throw notHeld(hash);
      if (error instanceof Damaged) this.#database.run("UPDATE blobs SET complete = 0 WHERE hash = ?", hash);
      throw error;
    }
  }
}
