import Papa from "papaparse";
import { excerpt, TableError } from "./error.ts";
import { checkDelimiters, checkRows, MAX_ROWS } from "./limits.ts";

/** A piece of the file, and the 1-based line on which it begins. */
export interface Passage {
  line: number;
  text: string;
}

export interface Cell extends Passage {
  /** The file stores it as a number and not as text, so its notation is JavaScript's whatever the user's is. */
  isTyped?: boolean;
}

export interface Row extends Passage {
  /** Unquoted and trimmed. */
  fields: string[];
  hasBrokenQuote?: boolean;
  /** What a workbook or JSON says of each field. A record may span several lines. */
  cells?: readonly (Cell | undefined)[];
}

/** The delimiter of a file with one value on each line. It occurs in no decoded text, so it splits nothing. */
export const NO_DELIMITER = "\udfff\udfff";

/** Every row of the passage, blank ones too. */
export function splitRows(passage: Passage, delimiter: string): Row[] {
  // Counted beforehand, those within quotes too, since the parser builds a whole row before it shows any of it.
  checkDelimiters(occurrences(passage.text, delimiter));
  const rows = splitFirstRows(passage, delimiter, MAX_ROWS + 1);
  const broken = rows.find((row) => row.hasBrokenQuote);
  if (broken) {
    throw new TableError(
      `Line ${broken.line} has a quote that is not closed at the end of its cell: ${excerpt(broken.text)}. ` +
        'Close it, and write a quote inside a cell as "".',
    );
  }
  checkRows(rows.length);
  return rows;
}

/** Up to `limit` rows. Broken quotes are marked, not refused, so that a delimiter can be tried out. */
export function splitFirstRows(passage: Passage, delimiter: string, limit: number): Row[] {
  const rows: Row[] = [];
  const { text } = passage;
  let { line } = passage;
  let start = 0;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    // Fast mode splits the whole text before its first step.
    fastMode: false,
    step: ({ data, errors, meta }, parser) => {
      if (start === text.length) return;
      const source = text.slice(start, text[meta.cursor - 1] === "\n" ? meta.cursor - 1 : meta.cursor);
      rows.push({ line, text: source, fields: data.map(cleanField), hasBrokenQuote: errors.length > 0 });
      line += 1 + occurrences(source, "\n");
      start = meta.cursor;
      if (rows.length === limit) parser.abort();
    },
  });
  return rows;
}

function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

/** A row of a workbook or of JSON, where a cell may be absent. */
export function rowOf(line: number, cells: readonly (Cell | undefined)[], width: number): Row {
  const fields = new Array<string>(width);
  for (let index = 0; index < width; index++) fields[index] = cells[index]?.text.trim() ?? "";
  // An array that grew cell by cell has room for at least 17, and its copy has none to spare.
  return { line, text: fields.join(", "), fields, cells: cells.slice() };
}

/** papaparse leaves the quotes on a field when a space comes before them, as in `"a", "b"`. */
function cleanField(field: string): string {
  if (!field.startsWith(" ")) return field.trim();
  return (/^ +"([^"]*)" *$/.exec(field)?.[1] ?? field).trim();
}

/** A line with nothing on it, not even delimiters or an empty pair of quotes. */
export function isBlank(row: Row): boolean {
  return row.fields.length === 1 && row.text.trim() === "";
}

/** The most frequent number of fields; on a tie, the larger. */
export function usualWidth(rows: Row[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of rows) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  return [...counts].sort(([width, count], [other, otherCount]) => otherCount - count || other - width)[0]?.[0] ?? 1;
}
