// The ways in which programs lay a table out in JSON.
import type { ReadOptions } from "../column.ts";
import { excerpt, TableError } from "../error.ts";
import { checkShape } from "../limits.ts";
import { matchName, wantedColumns } from "../names.ts";
import { type Cell, type Passage, type Row, rowOf } from "../rows.ts";
import type { Sheet } from "../sheets.ts";
import { findTable, NEUTRAL_DELIMITER, type Table } from "../table.ts";
import { type Dictionary, type List, parseJson, type Value } from "./parse.ts";

const isCell = (value: Value): value is Cell => "text" in value;
const isList = (value: Value): value is List => "items" in value;
const isDictionary = (value: Value): value is Dictionary => "members" in value;
const isNull = (value: Value): boolean => isCell(value) && value.text === "";

export function readJson(passage: Passage): Sheet[] {
  const root = parseJson(passage);
  if (!isDictionary(root)) return [{ read: (options) => fromList(isList(root) ? root.items : [root], options) }];
  const lists = leavesOf(root).filter((leaf): leaf is [string, List] => isList(leaf[1]) && leaf[1].items.length > 0);
  if (lists.length === 0) return [{ read: (options) => fromDictionary(root, options) }];

  const columns = lists.filter(([, list]) => list.items.every(isCell));
  const tables = lists.filter(([, list]) => !list.items.every(isCell));
  const names = columns.find(([name]) => name === "columns")?.[1];
  // As pandas writes with orient="split", and many database interfaces do.
  if (names && tables.length === 1 && tables[0][1].items.every(isList)) {
    return [{ read: (options) => fromList([names, ...tables[0][1].items], { ...options, header: true }) }];
  }
  const sheets = tables.map(([name, list]): Sheet => ({ name, read: (options) => fromList(list.items, options) }));
  if (columns.length === 0) return sheets;
  return [...sheets, { name: tables.length > 0 ? columns[0][0] : undefined, read: () => fromColumns(columns) }];
}

/** What lies within nested objects, by paths such as "pay.net". */
function leavesOf({ members }: Dictionary, prefix = "", leaves: [string, Value][] = []): [string, Value][] {
  for (const [key, value] of members) {
    if (isDictionary(value)) leavesOf(value, `${prefix}${key}.`, leaves);
    else leaves.push([prefix + key, value]);
  }
  return leaves;
}

function cellOf(value: Value): Cell {
  return isCell(value) ? value : { line: value.line, text: isList(value) ? "[…]" : "{…}" };
}

function tableOf(names: string[], rows: Row[]): Table {
  if (rows.length === 0 || names.length === 0) {
    throw new TableError("The file is empty: its JSON holds no values. Check the export.");
  }
  return {
    delimiter: NEUTRAL_DELIMITER,
    names: names.map((name) => name.trim()),
    hasHeader: names.some(Boolean),
    rows,
  };
}

/** [1, 2], [{"x": 1}, {"x": 2}] or [["x"], [1], [2]]. */
function fromList(items: Value[], options: ReadOptions): Table {
  const first = items.find((item) => !isNull(item));
  const isLikeFirst: (value: Value) => boolean =
    first && !isCell(first) ? (isList(first) ? isList : isDictionary) : isCell;
  const stray = items.find((item) => !isLikeFirst(item) && !isNull(item));
  if (stray) {
    throw new TableError(`Line ${stray.line} has an item unlike the first. Use only values, objects or arrays.`);
  }
  if (isLikeFirst === isDictionary) return fromRecords(items);
  const rows = items.map((item) => {
    const cells = isList(item) ? item.items.map(cellOf) : [cellOf(item)];
    return rowOf(item.line, cells, Math.max(cells.length, 1));
  });
  return isLikeFirst === isList || options.header ? findTable(rows, options) : tableOf([""], rows);
}

/** A key that a record lacks is an empty cell. */
function fromRecords(records: Value[]): Table {
  const positions = new Map<string, number>();
  const rows = records.map((record) => {
    const cells: Cell[] = [];
    for (const [name, value] of isDictionary(record) ? leavesOf(record) : []) {
      const position = positions.get(name) ?? positions.size;
      if (position === positions.size) checkShape(records.length, positions.set(name, position).size);
      if (cells[position]) throw new TableError(`Line ${value.line} has ${excerpt(name)} twice. Rename one of them.`);
      cells[position] = cellOf(value);
    }
    return rowOf(record.line, cells, positions.size);
  });
  // Rows above a key's first appearance are too short.
  const width = positions.size;
  const padded = rows.map((row) => (row.fields.length < width ? rowOf(row.line, row.cells ?? [], width) : row));
  return tableOf([...positions.keys()], padded);
}

/** {"x": [1, 2], "y": [3, 4]}. */
function fromColumns(columns: [string, List][]): Table {
  const [[firstName, { items }]] = columns;
  const uneven = columns.find(([, list]) => list.items.length !== items.length);
  if (uneven) {
    const [name, list] = uneven;
    throw new TableError(
      `Line ${list.line}: ${excerpt(name)} has ${list.items.length} values, but ${excerpt(firstName)} has ` +
        `${items.length}. Fill the gaps with null, or save one array alone.`,
    );
  }
  checkShape(items.length, columns.length);
  const cellsAt = (index: number): Cell[] => columns.map(([, list]) => cellOf(list.items[index]));
  const rows = items.map(({ line }, index) => rowOf(line, cellsAt(index), columns.length));
  return tableOf(
    columns.map(([name]) => name),
    rows,
  );
}

/** {"a": 1, "b": 2} or {"a": {"x": 1}, "b": {"x": 2}}: a row for each key, unless the keys name the columns. */
function fromDictionary(root: Dictionary, options: ReadOptions): Table {
  const members = [...root.members];
  const values = [...root.members.values()];
  const namesColumn = wantedColumns(options).some((column) => matchName([...root.members.keys()], column).length > 0);
  if (!values.every(isDictionary)) {
    if (namesColumn || !values.every(isCell)) return fromRecords([root]);
    return tableOf(
      ["key", "value"],
      members.map(([text, value]) => rowOf(value.line, [{ line: value.line, text }, cellOf(value)], 2)),
    );
  }
  // pandas writes {"x": {"0": 1, "1": 2}} by default.
  const isByColumn = namesColumn || values.every((value) => value.members.has("0"));
  const records = members as [string, Dictionary][];
  return fromKeyed(isByColumn ? transpose(records) : records);
}

function fromKeyed(records: [string, Dictionary][]): Table {
  const table = fromRecords(records.map(([, record]) => record));
  // Row numbers are not data, and would make a second column of numbers.
  if (records.every(([key]) => /^\d+$/.test(key))) return table;
  const rows = table.rows.map((row, index) => ({
    ...row,
    fields: [...row.fields, records[index][0]],
  }));
  return tableOf([...table.names, "key"], rows);
}

function transpose(columns: [string, Dictionary][]): [string, Dictionary][] {
  const records = new Map<string, Dictionary>();
  for (const [name, { members }] of columns) {
    for (const [key, value] of members) {
      const record = records.get(key) ?? { line: value.line, members: new Map() };
      records.set(key, record);
      record.members.set(name, value);
    }
  }
  return [...records];
}
