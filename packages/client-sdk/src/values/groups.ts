// Rows in groups. Each row is only given the number of its group here: sizes and answers come from the server.

import { checkLimit, MAX_GROUPS } from "@blindrank/shared-protocol";
import { invalid, listOf, type Places, show } from "./cells.ts";

export type Category = string | number | boolean;

/** Columns by name, each with a cell for every row of the values. An empty cell is a group like any other. */
export type GroupColumns = Readonly<Record<string, ArrayLike<Category | null | undefined>>>;

/** One group's answer. */
export interface Group<Value> {
  /** Its cell in each column. */
  group: Record<string, Category | null>;
  count: number;
  value: Value;
}

export interface Grouping {
  readonly names: string[];
  /** Each group's cells, in order of first appearance. */
  readonly labels: (Category | null)[][];
}

/** What the server is told. It is rounded up, so that it says little about how many groups there are. */
export function possibleGroups({ labels }: Grouping): number {
  return 2 ** Math.ceil(Math.log2(labels.length));
}

function columnsOf(by: GroupColumns, length: number): [string, (Category | null | undefined)[]][] {
  const isRecord = typeof by === "object" && by !== null && !Array.isArray(by) && !ArrayBuffer.isView(by);
  const entries = isRecord ? Object.entries(by) : [];
  if (entries.length === 0)
    invalid(
      `The option by is ${show(by)}, with no named column. Pass columns by name, such as { level: ["junior", "senior"] }.`,
    );
  return entries.map(([name, column]) => {
    const cells = listOf(column, `the group column ${JSON.stringify(name)}`);
    if (cells.length === length) return [name, cells];
    return invalid(
      `The group column ${JSON.stringify(name)} has ${cells.length} cells, and the values have ${length}. Give it one for each row.`,
    );
  });
}

/** For the rows that have a value. `members` has the number of each one's group. */
export function groupRows(by: GroupColumns, { positions, length }: Places): Grouping & { members: Uint8Array } {
  const columns = columnsOf(by, length);
  const numbers = new Map<string, number>();
  const labels: (Category | null)[][] = [];
  const members = Uint8Array.from(positions, (position) => {
    const label = columns.map(([name, cells]) => {
      const cell = cells[position] ?? null;
      if (cell === null || typeof cell === "string" || typeof cell === "boolean" || Number.isFinite(cell)) return cell;
      return invalid(
        `The cell at index ${position} of ${JSON.stringify(name)} is ${show(cell)}. Use texts, finite numbers or booleans, or null.`,
      );
    });
    const key = JSON.stringify(label);
    if (!numbers.has(key)) numbers.set(key, labels.push(label) - 1);
    return numbers.get(key) as number;
  });
  checkLimit(labels.length, MAX_GROUPS, "groups", "Merge the rare ones, or group by fewer columns.");
  return { names: columns.map(([name]) => name), labels, members };
}
