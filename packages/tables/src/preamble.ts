import { checkRows } from "./limits.ts";
import type { Passage } from "./rows.ts";

/** What the lines at the top of a file say, those that are marked as not being data. */
export interface Preamble {
  /** Everything below them. */
  rest: Passage;
  /** As declared by Excel's `sep=` line. */
  delimiter: string | undefined;
  /** The last comment, which may turn out to be the header: "# x,y", or "# of items,price". */
  comment: Passage | undefined;
}

/** A space must follow "#", or the colour #ff0000 and the header "#,name" would be comments. */
const COMMENT = /^(?:#+ |#+$|\/\/)/;
const SEPARATOR_LINE = /^"?sep=([^"])"?[,;\t ]*$/i;

export function readPreamble(text: string): Preamble {
  let delimiter: Preamble["delimiter"];
  let comment: Preamble["comment"];
  let start = 0;
  let lines = 0;
  for (const [source] of text.matchAll(/[^\n]*\n?/g)) {
    const content = source.replace("\n", "");
    const declared = SEPARATOR_LINE.exec(content);
    if (declared) delimiter = declared[1];
    else if (COMMENT.test(content)) comment = { line: lines + 1, text: content };
    else if (content.trim() !== "") break;
    start += source.length;
    checkRows(++lines);
  }
  return { rest: { line: lines + 1, text: text.slice(start) }, delimiter, comment };
}
