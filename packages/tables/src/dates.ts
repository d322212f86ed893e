// ISO 8601 dates as milliseconds since 1970, and back. The machine's own time zone plays no part.
import type { DateStyle } from "./column.ts";
import { excerpt, fault } from "./error.ts";
import type { Passage } from "./rows.ts";

const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)? ?(Z|UTC|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$/i;

const MINUTE = 60_000;

interface DateCell extends Passage {
  value: number;
  style: DateStyle;
}

/** By its shape alone, so that 2024-02-30 is reported as a faulty date. */
export function isDate(text: string): boolean {
  return ISO_DATE.test(text);
}

/** A time with a zone is given in UTC. A value between two days, as a median may be, gets its time too. */
export function formatDate(value: number, style: DateStyle): string {
  const seconds = Math.floor(value / 1000);
  const microseconds = Math.round((value - 1000 * seconds) * 1000);
  const whole = new Date(1000 * (seconds + Math.floor(microseconds / 1e6))).toISOString().slice(0, -5);
  const fraction = `.${String(microseconds % 1e6).padStart(6, "0")}`.replace(/\.?0*$/, "");
  if (style === "day") return `${whole}${fraction}`.replace(/T00:00:00$/, "");
  return `${whole}${fraction}${style === "utc" ? "Z" : ""}`;
}

/** A day beside times counts as its midnight. */
export function toDates(texts: (Passage | null)[]): { cells: (number | null)[]; dates: DateStyle } {
  const cells = texts.map((cell) => cell && toDateCell(cell));
  const zoned = cells.find((cell) => cell?.style === "utc");
  const unzoned = cells.find((cell) => cell && cell.style !== "utc");
  if (zoned && unzoned) {
    throw fault(
      unzoned,
      `has no time zone, but line ${zoned.line}, ${excerpt(zoned.text)}, has one. Give every time a zone, or none.`,
    );
  }
  const dates = zoned ? "utc" : cells.some((cell) => cell?.style === "local") ? "local" : "day";
  return { cells: cells.map((cell) => cell?.value ?? null), dates };
}

function toDateCell(cell: Passage): DateCell {
  const match = ISO_DATE.exec(cell.text);
  if (!match) throw fault(cell, "is not a date such as 2024-12-31. Correct the cell, or leave it empty.");
  const [, day, time, seconds = "00", fraction = "", zone] = match;
  const clock = `${day}T${time ?? "00:00"}:${seconds}`;
  const start = Date.parse(`${clock}Z`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(start) || formatDate(start, "local") !== clock) {
    throw fault(cell, "is not in the calendar. Write it as year, month, day.");
  }
  const value = start - offsetOf(zone) + Number(`0.${fraction}e3`);
  if (fraction && (/\.(\d+)/.exec(formatDate(value, "local"))?.[1] ?? "") !== fraction.replace(/0+$/, "")) {
    throw fault(cell, "has more digits than a double can hold. Round the column to milliseconds.");
  }
  return { line: cell.line, text: cell.text, value, style: zone ? "utc" : time ? "local" : "day" };
}

function offsetOf(zone = ""): number {
  const [, sign, hours = "0", minutes = "0"] = /([-+])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === "-" ? -1 : 1) * (60 * Number(hours) + Number(minutes)) * MINUTE;
}
