import { isEmpty, isFailedNumber, kindOf } from "./cells.ts";
import type { ReadOptions } from "./column.ts";
import { isDate } from "./dates.ts";
import { excerpt, TableError } from "./error.ts";
import { matchName, matchNumber, wantedColumns } from "./names.ts";
import { isNumeral } from "./numeral.ts";
import type { Row } from "./rows.ts";

/** Whether a table's first row names its columns. The sign of it is a word above a column of numbers or dates. */
export function isHeader(first: Row, below: Row[], options: ReadOptions): boolean {
  if (options.header !== undefined) return options.header;
  if (namesColumn(first, options)) return true;

  const kinds = first.fields.map((_, index) => kindOf(below, index));
  const aboveValues = first.fields.filter((_, index) => kinds[index] !== "text");
  if (aboveValues.length === 0) return isHeaderOfText(first, below);
  const words = first.fields.filter(
    (text, index) => kinds[index] !== "text" && isWord(text) && !(kinds[index] === "date" && isDate(text)),
  );
  if (words.length === 0 && !hasYearsAsNames(first, below)) return false;
  // A word that begins as a number does, such as 12x or 1.2.3, may be a mistyped value.
  if (!aboveValues.some(isNumeral) && words.some((word) => !/^[-+−.<>~]?\d/.test(word))) return true;
  throw new TableError(
    `Line ${first.line}, ${excerpt(first.text)}, could be column names or data. Pass --header or --no-header.`,
  );
}

/** Whether the row has a wanted name, and not merely a value that equals the wanted column's number. */
export function namesColumn(row: Row, options: ReadOptions): boolean {
  return wantedColumns(options).some(
    (column) => matchNumber(row.fields.length, column) === undefined && matchName(row.fields, column).length > 0,
  );
}

export function isWord(text: string): boolean {
  return !isEmpty(text) && !isNumeral(text) && !isFailedNumber(text);
}

/** With no numbers below to go by, a row of words is a header unless one of them recurs in its column. */
function isHeaderOfText(first: Row, below: Row[]): boolean {
  const filled = first.fields.filter((text) => !isEmpty(text));
  const recurs = (text: string, index: number): boolean =>
    !isEmpty(text) && below.some((row) => row.fields[index] === text);
  return filled.length > 0 && filled.every(isWord) && !filled.every(isDate) && !first.fields.some(recurs);
}

/** As in "country,2023,2024" above figures that are not years. */
function hasYearsAsNames(first: Row, below: Row[]): boolean {
  const isYear = (text: string | undefined): boolean => /^(?:19|20)\d\d$/.test(text ?? "");
  return (
    first.fields.length > 1 &&
    first.fields.filter(isNumeral).every(isYear) &&
    first.fields.some((text, index) => isYear(text) && !below.some((row) => isYear(row.fields[index])))
  );
}
