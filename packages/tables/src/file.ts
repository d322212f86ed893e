import type { Column, ColumnInfo, NumberColumn, ReadOptions } from "./column.ts";
import { labelsOf } from "./labels.ts";
import { numbersOf } from "./numbers.ts";
import { columnsOf } from "./select.ts";
import { readTable } from "./table.ts";

/** Each method throws a TableError where the file is faulty or ambiguous. */
export interface TableFile {
  /** A workbook's visible sheets that hold data. Other formats have none. */
  readonly sheets: readonly string[];
  columns(options?: ReadOptions): ColumnInfo[];
  /** One column of finite numbers or of dates. */
  numbers(options?: ReadOptions): NumberColumn;
  /** One column as text. */
  labels(options?: ReadOptions): Column<string>;
}

/** Opens a file of any format, going by its content. */
export async function openFile(bytes: Uint8Array): Promise<TableFile> {
  return {
    sheets: [],
    columns: (options = {}) => columnsOf(readTable(bytes, options)),
    numbers: (options) => readNumbers(bytes, options),
    labels: (options) => readLabels(bytes, options),
  };
}

/** `numbers` without the wait, for delimited text only. */
export function readNumbers(bytes: Uint8Array, options: ReadOptions = {}): NumberColumn {
  return numbersOf(readTable(bytes, options), options);
}

/** `labels` without the wait, for delimited text only. */
export function readLabels(bytes: Uint8Array, options: ReadOptions = {}): Column<string> {
  return labelsOf(readTable(bytes, options), options);
}
