import type { ReadOptions } from "./column.ts";

/** The names and numbers of the values' and the groups' columns. A name among them shows where the header is. */
export function wantedColumns({ column, by = [] }: ReadOptions): readonly string[] {
  return column === undefined ? by : [column, ...by];
}

/** The positions of the names that `wanted` stands for: exact matches, or else those apart in case and spacing. */
export function matchName(names: string[], wanted: string): number[] {
  const exact = positions(names, (name) => name === wanted.trim());
  const folded = fold(wanted);
  return exact.length > 0 ? exact : positions(names, (name) => fold(name) === folded);
}

/** The 0-based index that `wanted` stands for as a 1-based column number. */
export function matchNumber(width: number, wanted: string): number | undefined {
  const number = /^\d+$/.test(wanted.trim()) ? Number(wanted) : 0;
  return number >= 1 && number <= width ? number - 1 : undefined;
}

function positions(names: string[], matches: (name: string) => boolean): number[] {
  return names.flatMap((name, index) => (name !== "" && matches(name) ? [index] : []));
}

/** Also drops the comment mark that NumPy puts before the first name. */
function fold(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/^# /, "").replace(/\s/g, "");
}
