import type { ColumnKind } from "./column.ts";
import { isDate } from "./dates.ts";
import { isNumeral } from "./numeral.ts";
import type { Row } from "./rows.ts";

/** How many filled cells are examined to tell a column's kind. */
const KIND_SAMPLE = 200;

export function isEmpty(text: string): boolean {
  return /^(?:|na|#?n\/a|null)$/i.test(text);
}

/** What a program leaves where a calculation failed: NaN, an infinity, or a spreadsheet's error. */
export function isFailedNumber(text: string): boolean {
  return /^(?:[-+−]?(?:nan|inf|infinity|∞)|#(?:div\/0!|value!|ref!|num!|null!|name\?))$/i.test(text);
}

export function isNumericColumn(rows: Row[], index: number): boolean {
  return kindOf(rows, index) === "number";
}

/** Half is enough, so that a column with a bad cell is reported and not passed over for another. */
export function kindOf(rows: Row[], index: number): ColumnKind {
  let filled = 0;
  let numeric = 0;
  let dates = 0;
  for (const { fields } of rows) {
    const text = fields[index] ?? "";
    if (isEmpty(text)) continue;
    if (isNumeral(text) || isFailedNumber(text)) numeric++;
    else if (isDate(text)) dates++;
    if (++filled === KIND_SAMPLE) break;
  }
  if (numeric > 0 && 2 * numeric >= filled) return "number";
  return dates > 0 && 2 * dates >= filled ? "date" : "text";
}
