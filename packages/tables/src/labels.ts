import type { Column, ReadOptions } from "./column.ts";
import { extractCells, namesOf } from "./extract.ts";
import { findGroups, groupsBeside } from "./groups.ts";
import { findColumn, onlyColumn } from "./select.ts";
import type { Table } from "./table.ts";

/** One column of categories. */
export function labelsOf(table: Table, options: ReadOptions): Column<string> {
  const groups = findGroups(table, options.by);
  const index = options.column === undefined ? onlyColumn(table, groups) : findColumn(table, options.column);
  // An accent is one character or two, depending on the system; both spellings are one category.
  const cells = extractCells(table, index).map((cell) => cell?.text.normalize("NFC") ?? null);
  return { ...namesOf(table, index, options), ...groupsBeside(table, index, groups), cells };
}
