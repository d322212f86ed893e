// Key sets in IndexedDB. The layout is a stored format: see docs/formats.md.
import { BlindrankError } from "@blindrank/shared-protocol";
import { type IDBPDatabase, openDB } from "idb";
import type { Shelf } from "../keys/holder.ts";

const DATABASE = "blindrank";
const VERSION = 1;
const STORE = "key sets";

function failureOf(cause: unknown): BlindrankError {
  const { name } = Object(cause);
  if (name === "VersionError") {
    const message = "This browser's key sets were stored by a newer release. Reload the page, or upgrade blindrank.";
    return new BlindrankError("UNSUPPORTED_VERSION", message, { cause });
  }
  const advice =
    name === "QuotaExceededError"
      ? "The browser's storage is full, so the key set was not saved. Free some space"
      : `The browser's storage cannot be used (${name}). Allow this site to store data`;
  const message = `${advice}, or pass connect a key set of your own and keep it in a key file.`;
  return new BlindrankError("STORAGE_FAILED", message, { cause });
}

/** No connection stays open, so none blocks a later release's upgrade in another tab. */
async function withDatabase<Result>(work: (database: IDBPDatabase) => Promise<Result>): Promise<Result> {
  let database: IDBPDatabase | undefined;
  try {
    database = await openDB(DATABASE, VERSION, { upgrade: (fresh) => void fresh.createObjectStore(STORE) });
    return await work(database);
  } catch (cause) {
    throw failureOf(cause);
  } finally {
    database?.close();
  }
}

export const shelf: Shelf = {
  get: (name) => withDatabase((database) => database.get(STORE, name)),
  put: (name, bytes, replace) =>
    withDatabase(async (database) => {
      // One transaction, so that of two tabs the second finds the first one's key. It is on disk before it is used.
      const { store, done } = database.transaction(STORE, "readwrite", { durability: "strict" });
      const keep = async (): Promise<Uint8Array> => {
        const present = replace ? undefined : await store.get(name);
        if (present !== undefined) return present;
        await store.put(bytes, name);
        return bytes;
      };
      return (await Promise.all([keep(), done]))[0];
    }),
  delete: (name) => withDatabase((database) => database.delete(STORE, name)),
};
