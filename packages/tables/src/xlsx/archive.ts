import { type FileEntry, Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from "@zip.js/zip.js/lib/zip-core-custom.js";
import { TableError } from "../error.ts";
import { checkFileSize } from "../limits.ts";
import { damaged } from "./xml.ts";

/** A full sheet, of 2^20 rows, takes about 55 MiB and 33 MiB more for each column, so five or six columns fit. */
const MAX_UNPACKED_BYTES = 256 * 2 ** 20;
/** A workbook has a few for each sheet. */
const MAX_PARTS = 10_000;

/** Unpacks one part as text, or gives undefined if there is none. */
export type Archive = (path: string) => Promise<string | undefined>;

/** The limit is checked on the stated sizes, before any unpacking. zip.js stops a part that outgrows its own. */
export async function openArchive(bytes: Uint8Array): Promise<Archive> {
  checkFileSize(bytes.length);
  // A Buffer's slices share its memory, where zip.js counts on copies.
  const source = new Uint8ArrayReader(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  const reader = new ZipReader(source, { useWebWorkers: false, checkCrc32: true });
  const parts = new Map<string, FileEntry>();
  let unpacked = 0;
  let count = 0;
  const list = async (): Promise<void> => {
    for await (const entry of reader.getEntriesGenerator()) {
      unpacked += entry.uncompressedSize;
      if (unpacked > MAX_UNPACKED_BYTES) throw tooLarge(`${MAX_UNPACKED_BYTES / 2 ** 20} MiB`);
      if (++count > MAX_PARTS) throw tooLarge(`${MAX_PARTS.toLocaleString("en")} parts`);
      if (!entry.directory) parts.set(keyOf(entry.filename), entry);
    }
  };
  await list().catch(explain);
  // Each part is unpacked once, however many sheets point to it.
  const texts = new Map<string, string>();
  return async (path) => {
    const key = keyOf(path);
    const part = texts.has(key) ? undefined : parts.get(key);
    if (part) texts.set(key, new TextDecoder().decode(await part.getData(new Uint8ArrayWriter()).catch(explain)));
    return texts.get(key);
  };
}

function keyOf(path: string): string {
  return path.replaceAll("\\", "/").replace(/^\//, "").toLowerCase();
}

function tooLarge(limit: string): TableError {
  return new TableError(`The workbook unpacks to more than the limit of ${limit}. Save the sheet alone, or as CSV.`);
}

function explain(error: unknown): never {
  throw error instanceof TableError ? error : damaged();
}
