/** Prints a Markdown table row by row, as the rows are measured. */
export function startTable(headings: readonly string[]): (cells: readonly (string | number)[]) => void {
  console.log(`\n| ${headings.join(" | ")} |\n|${" --- |".repeat(headings.length)}`);
  return (cells) => console.log(`| ${cells.join(" | ")} |`);
}

export function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);
}

export function verdict(right: boolean): string {
  return right ? "exact" : "WRONG";
}
