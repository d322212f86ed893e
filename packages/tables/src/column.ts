export type DecimalMark = "point" | "comma";

export interface ReadOptions {
  /** A workbook's sheet, or one of a JSON file's tables, by name or by 1-based number. Needed when several hold data. */
  sheet?: string;
  /** A column's name, or its 1-based number when no column has that name. */
  column?: string;
  /** A second column, chosen in the same way, whose text names each row. */
  label?: string;
  /** Columns, each chosen in the same way, whose text puts the rows into groups. None is taken for `column`. */
  by?: readonly string[];
  /** The decimal mark. By default it is worked out from the file. */
  decimal?: "point" | "comma";
  /** Whether the table's first row names its columns. By default it is worked out from the file. */
  header?: boolean;
}

export interface Column<T> {
  /** As the header spells it; undefined when the column has no name. */
  name: string | undefined;
  /** In the file's order. An empty cell is null and keeps its position. */
  cells: (T | null)[];
  /** If `label` was given: that column's name, and its text for each cell. */
  labels?: { name: string | undefined; cells: string[] };
  /** If `by` names any columns: one for each, in its order. */
  groups?: GroupColumn[];
}

/** With no column of values, `by` is all that chooses. */
export interface GroupOptions extends Pick<ReadOptions, "sheet" | "decimal" | "header"> {
  by: readonly string[];
}

export interface GroupColumn {
  /** As the header spells it, or such as "column 2" when it has no name. */
  name: string;
  /** Each row's text, trimmed; "" where there is none. "NA" is kept, as it may be North America. */
  cells: string[];
}

/** Whole days, times with no zone, or times with one. */
export type DateStyle = "day" | "local" | "utc";

export interface NumberColumn extends Column<number> {
  /** Set if the cells are dates, as milliseconds since 1970. `formatDate` turns an answer back into a date. */
  dates?: DateStyle;
}

export type ColumnKind = "number" | "date" | "text";

export interface ColumnInfo {
  name: string | undefined;
  /** The `column` option that chooses this column. */
  column: string;
  /** What most of its first cells hold. Reading it may still find a fault. */
  kind: ColumnKind;
}
