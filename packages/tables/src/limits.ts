import { TableError } from "./error.ts";

/**
 * 128 bytes for each of 2^20 rows: enough for a JSON record with a few keys, even indented. The whole table is held
 * in memory, in a browser tab too, at many times the file's size.
 */
export const MAX_FILE_BYTES: number = 128 * 2 ** 20;

/**
 * 2^20 values, and room for a header, titles and blank lines. Rows and columns bound memory where the file's size
 * does not: a row can be a single byte.
 */
export const MAX_ROWS: number = 2 ** 20 + 2 ** 10;
/** As in a spreadsheet. */
export const MAX_COLUMNS: number = 2 ** 14;

/** Eight in every row. Workbooks and JSON leave empty cells out, so a small file can stand for a vast table. */
const MAX_CELLS = 8 * MAX_ROWS;

/** 32 in each of 2^20 rows. A cell of delimited text is only a string, and takes a fraction of the others' memory. */
const MAX_DELIMITERS = 2 ** 25;

export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new TableError(
    `The file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB. Save the column in a file of its own.`,
  );
}

export function checkRows(rows: number): void {
  if (rows > MAX_ROWS) throw tooMany(MAX_ROWS, "rows");
}

export function checkCells(cells: number): void {
  if (cells > MAX_CELLS) throw tooMany(MAX_CELLS, "cells");
}

export function checkDelimiters(delimiters: number): void {
  if (delimiters > MAX_DELIMITERS) throw tooMany(MAX_DELIMITERS, "cells");
}

export function checkShape(rows: number, columns: number): void {
  checkRows(rows);
  if (columns > MAX_COLUMNS) throw tooMany(MAX_COLUMNS, "columns");
  checkCells(rows * columns);
}

function tooMany(limit: number, things: string): TableError {
  return new TableError(`The file has more than ${limit.toLocaleString("en")} ${things}. Save fewer ${things}.`);
}
