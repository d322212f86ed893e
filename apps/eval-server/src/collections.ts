import { isDeepStrictEqual } from "node:util";
import { checkStoredInput, collectionRequest } from "@blindrank/server-engine/hosting";
import {
  BlindrankError,
  type Charter,
  type CollectionState,
  charterFormat,
  checkRules,
  type Entries,
  type InputOf,
  type Piece,
  type Plan,
  publicKeyFormat,
  storedOf,
  toHex,
} from "@blindrank/shared-protocol";
import { type Caller, forbidden } from "./access/callers.ts";
import type { Tokens } from "./access/tokens.ts";
import type { Subject } from "./jobs/subject.ts";
import { charterEdition, readablePage } from "./listing.ts";
import { type Account, OVERHEAD_BYTES } from "./storage/blobs.ts";
import { PAGE_SIZE } from "./storage/database.ts";
import { EntryTable } from "./storage/entries.ts";
import { sha256 } from "./storage/hashing.ts";
import type { Storage } from "./storage/storage.ts";

/** A packed residue takes 30 bits, and a contribution has two polynomials. */
const BYTES_PER_COEFFICIENT = 2 * (30 / 8);
/** Uploads that a collection's contributors may have under way. */
const MAX_PENDING = 64;
/** An entry's id is this many digits of its receipt's hash. */
const ENTRY_ID_LENGTH = 16;

interface Row {
  readonly id: string;
  readonly owner: string;
  /** Its very bytes, in hexadecimal, since links hold their hash. */
  readonly charter: string;
  readonly key_set: string;
  readonly closed: number;
  readonly created: number;
}

type Collection = Omit<Row, "charter"> & { readonly charter: Charter };

function charterOf({ charter }: Row): Charter {
  return charterFormat.decode(Buffer.from(charter, "hex"));
}

/** Contributions have a space of their own, so that their organiser can never name one as the input of a job. */
function spaceOf(id: string): string {
  return `collection ${id}`;
}

function entryHolder(id: string, receipt: string): string {
  return `entry ${id} ${receipt}`;
}

export class Collections {
  readonly #storage: Storage;
  readonly #tokens: Tokens;
  readonly #entries: EntryTable;

  constructor(storage: Storage, tokens: Tokens) {
    this.#storage = storage;
    this.#tokens = tokens;
    this.#entries = new EntryTable(storage.database);
  }

  /** As a subject, the collection when it is full. */
  fullSubject(value: unknown): Subject {
    const rules = checkRules(value);
    return { request: collectionRequest(rules, rules.capacity), inputs: [] };
  }

  async create(
    owner: string,
    { charter: bytes, keySet, invitation, organiser }: InputOf<"collections.create">,
    plan: Plan,
  ): Promise<void> {
    const { database, blobs } = this.#storage;
    const { id, stored, publicKey: hash } = charterFormat.decode(bytes);
    const publicKey = { space: owner, hash };
    blobs.sizeOf(publicKey);
    const key = publicKeyFormat.decode(await blobs.read(hash));
    if (
      !isDeepStrictEqual(stored, storedOf(plan)) ||
      key.ringDimension !== stored.ringDimension ||
      key.limbs <= stored.limbs
    ) {
      throw new BlindrankError(
        "INVALID_MESSAGE",
        "The charter or its public key was made for another plan. Ask for the plan again.",
      );
    }
    database.transaction(() => {
      const known = database.get<Row>("SELECT * FROM collections WHERE id = ?", id);
      if (known?.owner === owner && known.charter === toHex(bytes)) return;
      if (known) throw new BlindrankError("INVALID_INPUT", "Another collection has that id. Make a new random one.");
      blobs.sizeOf(publicKey);
      database.run("INSERT INTO collections VALUES (?, ?, ?, ?, 0, ?)", id, owner, toHex(bytes), keySet, Date.now());
      blobs.hold(spaceOf(id), [publicKey]);
      this.#tokens.grant(invitation, { role: "contributor", owner, collection: id });
      this.#tokens.grant(organiser, { role: "organiser", owner, collection: id });
    });
  }

  list(owner: string, { after = "", edition }: InputOf<"collections.list">): CollectionState[] {
    const sql = "SELECT * FROM collections WHERE owner = ? AND id > ? ORDER BY id LIMIT ?";
    const pageAfter = (id: string): Row[] => this.#storage.database.all<Row>(sql, owner, id, PAGE_SIZE);
    const isReadable = (row: Row): boolean => charterEdition(charterOf(row)) <= edition;
    return readablePage(pageAfter, after, isReadable).map((row) => this.#stateOf(row));
  }

  describe(caller: Caller, id: string): CollectionState {
    return this.#stateOf(this.#row(caller, id));
  }

  publicKey(caller: Caller, id: string, offset: number): Promise<Piece> {
    return this.#storage.blobs.piece(this.#find(caller, id).charter.publicKey, offset);
  }

  /** Where a contributor's upload goes, if it can be a contribution. */
  accountFor(caller: Caller, { size, offset }: InputOf<"blobs.put">): Account {
    const { id, owner, charter } = this.#open(caller, caller.collection ?? "");
    const { ringDimension, limbs } = charter.stored;
    if (size > ringDimension * limbs * BYTES_PER_COEFFICIENT + OVERHEAD_BYTES) {
      throw new BlindrankError(
        "TOO_LARGE",
        "The upload is larger than a contribution. Send one ciphertext, made for this collection.",
      );
    }
    if (offset === 0 && this.#storage.blobs.looseCount(spaceOf(id)) >= MAX_PENDING) {
      throw new BlindrankError("BUSY", "Too many contributions are under way. Try again shortly.", {
        retryAfterMs: 2000,
      });
    }
    return { space: spaceOf(id), owner };
  }

  async submit(
    caller: Caller,
    { id, receipt: secret, hash, label, replace }: InputOf<"collections.submit">,
  ): Promise<{ entry: string }> {
    const { database, blobs } = this.#storage;
    const [receipt, blob] = [sha256(secret), { space: spaceOf(id), hash }];
    const reply = { entry: receipt.slice(0, ENTRY_ID_LENGTH) };
    const { charter, key_set: keySet } = this.#find(caller, id);
    // A repeat of a call that went through succeeds, even if the collection has closed since.
    if (blobs.heldBy(entryHolder(id, receipt))[0]?.hash === hash) return reply;
    try {
      blobs.sizeOf(blob);
      checkStoredInput(await blobs.read(hash), charter.stored, keySet);
      database.transaction(() => {
        this.#open(caller, id);
        blobs.sizeOf(blob);
        this.#enter(charter, receipt, label, replace);
        blobs.hold(entryHolder(id, receipt), [blob]);
      });
    } finally {
      blobs.dropLoose([blob]);
    }
    return reply;
  }

  /** Withdrawing twice is no fault, but a receipt that never was one is. */
  withdraw(caller: Caller, id: string, secret: string): void {
    const { database, blobs } = this.#storage;
    const receipt = sha256(secret);
    database.transaction(() => {
      this.#open(caller, id);
      this.#checkReceipt(id, receipt);
      this.#entries.withdraw(id, receipt);
      blobs.release(entryHolder(id, receipt));
    });
  }

  /** For good, so that no two answers are ever on different entries. */
  close(caller: Caller, id: string): number {
    const { minimum } = this.#find(caller, id).charter.rules;
    const entries = this.#entries.count(id);
    if (entries < minimum)
      throw forbidden(`The collection has ${entries} of the ${minimum} entries that an answer needs. Wait for more.`);
    this.#storage.database.run("UPDATE collections SET closed = 1 WHERE id = ?", id);
    return entries;
  }

  entries(caller: Caller, id: string, offset: number): Entries {
    this.#row(caller, id);
    return this.#entries.list(id, PAGE_SIZE, offset).map(({ receipt, label }) => ({
      id: receipt.slice(0, ENTRY_ID_LENGTH),
      label: label ?? undefined,
    }));
  }

  delete(owner: string, id: string): void {
    const { database, blobs } = this.#storage;
    database.transaction(() => {
      if (!database.get("SELECT 1 FROM collections WHERE id = ? AND owner = ?", id, owner)) return;
      database.run("DELETE FROM collections WHERE id = ?", id);
      blobs.dropSpace(spaceOf(id));
      blobs.release(spaceOf(id));
      this.#tokens.dropCollection(id);
    });
  }

  /** All the allowed queries at once, and nothing else. */
  subject(caller: Caller, id: string): Subject {
    const { owner, charter, closed, key_set: keySet } = this.#find(caller, id);
    if (!closed) throw forbidden("The collection is still open. Close it before asking for its answers.");
    const inputs = this.#entries
      .list(id, charter.rules.capacity, 0)
      .flatMap(({ receipt }) => this.#storage.blobs.heldBy(entryHolder(id, receipt)));
    const request = collectionRequest(charter.rules, inputs.length, charter.stored);
    return {
      request,
      inputs,
      storedInputs: inputs.length,
      keySet,
      collection: { id, publicKey: { space: owner, hash: charter.publicKey } },
    };
  }

  keySetOf(caller: Caller, id: string): string {
    return this.#row(caller, id).key_set;
  }

  #enter({ id, rules }: Charter, receipt: string, label: string | undefined, replace: boolean): void {
    if (replace) this.#checkReceipt(id, receipt);
    const present = this.#entries.find(id, receipt)?.withdrawn === 0;
    if (!present && this.#entries.count(id) >= rules.capacity) {
      throw forbidden(`The collection is full, with ${rules.capacity} entries. Ask its organiser for a larger one.`);
    }
    this.#entries.put(id, receipt, label);
  }

  #checkReceipt(id: string, receipt: string): void {
    if (this.#entries.find(id, receipt)) return;
    throw new BlindrankError(
      "NOT_FOUND",
      "The collection has no entry with this receipt. Use the one that submitting gave.",
    );
  }

  #stateOf({ id, charter, closed, created }: Row): CollectionState {
    return { charter: Buffer.from(charter, "hex"), entries: this.#entries.count(id), closed: closed === 1, created };
  }

  #row({ owner, collection }: Caller, id: string): Row {
    const row = this.#storage.database.get<Row>("SELECT * FROM collections WHERE id = ? AND owner = ?", id, owner);
    if (row && (collection ?? id) === id) return row;
    throw new BlindrankError("NOT_FOUND", "There is no such collection under this token. Check the link or the id.");
  }

  #find(caller: Caller, id: string): Collection {
    const row = this.#row(caller, id);
    return { ...row, charter: charterOf(row) };
  }

  #open(caller: Caller, id: string): Collection {
    const collection = this.#find(caller, id);
    if (collection.closed)
      throw forbidden("The collection is closed, and its entries are final. Ask its organiser for a new one.");
    return collection;
  }
}
