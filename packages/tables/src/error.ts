/** A fault in the file or in the options. The message names the cause and the cure. */
export class TableError extends Error {
  override readonly name: string = "TableError";
}

/** Enough to recognise a cell or a line, and short enough to keep a message readable. */
const EXCERPT_LENGTH = 40;

/** More would bury the rest of a message. */
const MAX_LISTED = 30;

const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\t": "\\t" };

/** A file's text made fit for a message: quoted, shortened, and with nothing that a terminal would act on. */
export function excerpt(text: string): string {
  const shortened = text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH)}…` : text;
  return `"${shortened.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, escapeCharacter)}"`;
}

export function listed(items: string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : "";
  return items.slice(0, MAX_LISTED).join(", ") + more;
}

export function fault(cell: { line: number; text: string }, complaint: string): TableError {
  return new TableError(`Line ${cell.line}, ${excerpt(cell.text)}, ${complaint}`);
}

function escapeCharacter(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`;
}
