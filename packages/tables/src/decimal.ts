import { isNumericColumn } from "./cells.ts";
import type { DecimalMark } from "./column.ts";
import { excerpt, TableError } from "./error.ts";
import { type Numeral, parseNumeral } from "./numeral.ts";
import { NO_DELIMITER, type Passage } from "./rows.ts";
import type { Table } from "./table.ts";

export type NumberCell = Passage & Numeral;

/** How many rows of the other columns are examined for a decimal mark. */
const NEIGHBOUR_ROWS = 500;

/** The decimal mark of a column: as its own cells show it, or else as the rest of the file does. */
export function detectDecimalMark(cells: NumberCell[], table: Table): DecimalMark {
  refuseSpacedColumns(cells, table);
  const point = cells.find((cell) => cell.comma === undefined);
  const comma = cells.find((cell) => cell.point === undefined);
  if (point && comma) {
    throw new TableError(
      `Line ${point.line}, ${excerpt(point.text)}, needs a decimal point, but line ${comma.line}, ` +
        `${excerpt(comma.text)}, needs a decimal comma. Write the whole column in one notation.`,
    );
  }
  if (point || comma) return point ? "point" : "comma";

  const open = cells.filter((cell) => cell.point !== cell.comma);
  if (open.length === 0) return "point";
  const marks = marksInTable(table);
  if (marks.size === 1 && marks.has("point")) return "point";
  // Between commas, a quoted "1,5" may as well be a list.
  if (marks.size === 1 && table.delimiter !== ",") return "comma";
  if (marks.size === 0 && isPlainNotation(cells, open, table.delimiter)) return "point";
  const [cell] = open;
  throw new TableError(
    `Line ${cell.line}, ${excerpt(cell.text)}, could be ${Number(cell.point)} or ${Number(cell.comma)}, and the ` +
      "file does not settle which. Pass --decimal point for the first or --decimal comma for the second.",
  );
}

/** The marks that some number in the table cannot do without. */
function marksInTable(table: Table): Set<DecimalMark> {
  const rows = table.rows.slice(0, NEIGHBOUR_ROWS);
  const marks = new Set<DecimalMark>();
  for (const index of table.names.keys()) {
    if (!isNumericColumn(rows, index)) continue;
    for (const row of rows) {
      const numeral = row.cells?.[index]?.isTyped ? undefined : parseNumeral(row.fields[index] ?? "");
      if (numeral && numeral.comma === undefined) marks.add("point");
      if (numeral && numeral.point === undefined) marks.add("comma");
    }
  }
  return marks;
}

/**
 * Programs write 1.234 for a fraction, and it is read so unless something hints at thousands: semicolons, a
 * currency, or 1.500 beside 987, where a program would have written 1.5 or 987.000.
 */
function isPlainNotation(cells: NumberCell[], open: NumberCell[], delimiter: string): boolean {
  if (delimiter === ";" || open.some((cell) => /[,，]/.test(cell.text) || !["", "%"].includes(cell.unit))) return false;
  const hasWholeNumbers = cells.some((cell) => cell.point === cell.comma && Number(cell.point) !== 0);
  return delimiter === "," || !hasWholeNumbers || !open.some((cell) => cell.point?.endsWith("0"));
}

/** A file whose every line looks like `10 250` may be two columns with a space between them. */
function refuseSpacedColumns(cells: NumberCell[], table: Table): void {
  if (table.delimiter !== NO_DELIMITER || !cells.every((cell) => /^-?\d+ [\d .]+$/.test(cell.text))) return;
  throw new TableError(
    `Line ${cells[0].line}, ${excerpt(cells[0].text)}, could be one number or several columns. ` +
      "For one number, pass --decimal point. For columns, separate them with commas or tabs.",
  );
}
