export type DecimalMark = "point" | "comma";

export interface ReadOptions {
  /** A column's name, or its 1-based number when no column has that name. */
  column?: string;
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
}
