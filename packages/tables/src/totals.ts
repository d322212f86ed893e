import { excerpt, TableError } from "./error.ts";
import type { Row } from "./rows.ts";

const SUMMARY_LABEL = /^(?:(?:grand |sub)?totals?|totale|totaal|sum|summe|suma|gesamt|average|mean)\b/i;

/** A summary is often rounded, or made from cells that are. */
const TOLERANCE = 0.01;

export function summaryLabel(row: Row): string | undefined {
  return row.fields.find((text) => SUMMARY_LABEL.test(text));
}

/** Refuses a last row that is labelled as a summary and is the sum or mean of the rest: it would be ranked too. */
export function refuseTotalRow(rows: Row[], values: (number | null)[]): void {
  const last = values.findLastIndex((value) => value !== null);
  const label = summaryLabel(rows[last]);
  if (label === undefined) return;
  const [value, ...others] = values.filter((cell) => cell !== null).reverse();
  const sum = others.reduce((total, other) => total + other, 0);
  const isNear = (summary: number): boolean => Math.abs(summary - value) <= TOLERANCE * Math.abs(value);
  if (others.length > 1 && (isNear(sum) || isNear(sum / others.length))) {
    throw new TableError(
      `Line ${rows[last].line}, ${excerpt(rows[last].text)}, sums up the rows above it. ` +
        `Remove it, or change its label ${excerpt(label)} if it is data.`,
    );
  }
}
