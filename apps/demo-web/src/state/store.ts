// The saved state in localStorage, shared by all tabs. Where that fails, it lives on in memory and the page says so.
import { useSyncExternalStore } from "react";
import { decodeSaved, encodeSaved, NOTHING_SAVED, type Saved, type SavedCollection } from "./saved.ts";

const NAME = "blindrank demo";
const UNREADABLE =
  "This browser's saved links and receipts are damaged, or from a newer release. They are left as they are, and nothing new is saved. Use the newer page, or clear this site's data.";
const UNWRITABLE =
  "This browser's storage is full or turned off, so links and receipts will not survive a reload. Free some space or allow site data, and copy any link that you need.";

const listeners = new Set<() => void>();
let saved = NOTHING_SAVED;
let fault: string | undefined;

function load(): void {
  // What could not be written exists in memory alone.
  if (fault) return;
  try {
    const text = localStorage.getItem(NAME);
    const stored = text === null ? NOTHING_SAVED : decodeSaved(text);
    if (stored) saved = stored;
    else fault = UNREADABLE;
  } catch {
    fault = UNWRITABLE;
  }
}

function announce(): void {
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

load();
addEventListener("storage", () => {
  load();
  announce();
});

export function save(change: (current: Saved) => Partial<Saved>): void {
  // Another tab may have written since.
  load();
  saved = { ...saved, ...change(saved) };
  try {
    if (fault !== UNREADABLE) {
      localStorage.setItem(NAME, encodeSaved(saved));
      fault = undefined;
    }
  } catch {
    fault = UNWRITABLE;
  }
  announce();
}

/** Adds a collection, or changes the given fields of the one with its id. */
export function saveCollection(fields: Pick<SavedCollection, "id" | "link"> & Partial<SavedCollection>): void {
  save(({ collections }) => ({
    collections: collections.some(({ id }) => id === fields.id)
      ? collections.map((known) => (known.id === fields.id ? { ...known, ...fields } : known))
      : [{ organiser: false, ...fields }, ...collections],
  }));
}

export function forgetCollection(id: string): void {
  save(({ collections }) => ({ collections: collections.filter((known) => known.id !== id) }));
}

export function getSaved(): Saved {
  return saved;
}

export function useSaved(): Saved {
  return useSyncExternalStore(subscribe, getSaved);
}

export function useStorageFault(): string | undefined {
  return useSyncExternalStore(subscribe, () => fault);
}
