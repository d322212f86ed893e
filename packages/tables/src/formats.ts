import { TableError } from "./error.ts";

const SAVE_AS_CSV = "Save the table as CSV and read that file.";

const SIGNATURES: [prefix: string, description: string, cure: string][] = [
  ["\xd0\xcf\x11\xe0", "an old workbook (xls) or one with a password", "Save it as xlsx with no password, or as CSV."],
  ["\x1f\x8b", "compressed with gzip", "Unpack it and read that file."],
  ["%PDF-", "a PDF document", SAVE_AS_CSV],
  ["PAR1\x15", "a Parquet table", SAVE_AS_CSV],
  ["SQLite format 3\0", "an SQLite database", SAVE_AS_CSV],
  ["\xff\xfe\0\0", "encoded as UTF-32", "Save it as UTF-8."],
  ["\0\0\xfe\xff", "encoded as UTF-32", "Save it as UTF-8."],
];

/** How much of a text's beginning is examined. */
const SAMPLE_LENGTH = 4096;

/** A tenth of random bytes are control characters; text has a stray one at most. */
const BINARY_CONTROL_SHARE = 0.04;

export function isZip(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === "PK\x03\x04";
}

/** A bracket alone is no proof: "[kg]" is a fair column name. */
export function isJson(text: string): boolean {
  const start = text.slice(0, SAMPLE_LENGTH).trimStart();
  return /^(?:\{\s*["'}]|\[\s*(?:[[\]{"]|(?:[-\d.eE+]+|null|true|false|NaN)\s*(?:,|\]\s*(?:$|\[))))/.test(start);
}

/** Refuses the binary formats that announce themselves in their first bytes. */
export function refuseKnownSignature(bytes: Uint8Array): void {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  for (const [prefix, description, cure] of SIGNATURES) {
    if (start.startsWith(prefix)) throw new TableError(`The file is ${description}, which cannot be read. ${cure}`);
  }
}

/** Refuses decoded content that is neither delimited text nor JSON. */
export function refuseOtherContent(text: string): void {
  const description = describeOtherContent(text.slice(0, SAMPLE_LENGTH).trimStart());
  if (description) throw new TableError(`The file holds ${description}, which cannot be read. ${SAVE_AS_CSV}`);
}

function describeOtherContent(start: string): string | undefined {
  // The escape character is left out: it begins the colour codes of text copied from a terminal.
  const controls = (start.replaceAll("\x1b", "").match(/(?!\s)\p{Cc}/gu) ?? []).length;
  if (controls > 1 && controls > start.length * BINARY_CONTROL_SHARE) return "binary data";
  if (/^<(?:\?xml|!doctype|html|table)\b/i.test(start)) return "XML or HTML";
  if (start.startsWith("{\\rtf")) return "rich text (RTF)";
  return undefined;
}
