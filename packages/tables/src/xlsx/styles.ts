// A workbook stores dates, times and percentages as plain numbers. Only a cell's style tells them apart.
import { formatDate } from "../dates.ts";
import { walk } from "./xml.ts";

export type Style = "number" | "percent" | "date" | "time" | "duration";

/** The formats that ECMA-376 numbers and files do not spell out. From 27 to 36 and from 50, they are East Asian. */
const BUILT_IN: [first: number, last: number, style: Style][] = [
  [9, 10, "percent"],
  [14, 17, "date"],
  [18, 21, "time"],
  [22, 22, "date"],
  [27, 36, "date"],
  [45, 45, "time"],
  [46, 46, "duration"],
  [47, 47, "time"],
  [50, 58, "date"],
];

const DAY = 86_400_000;
const YEAR_10000 = Date.UTC(10_000, 0, 1);

/** The style of each cell format, by its index. */
export function readStyles(xml: string): Style[] {
  const custom = new Map<number, Style>();
  const ids: number[] = [];
  let section = "";
  walk(xml, {
    open(name, attributes) {
      if (["numFmts", "cellXfs", "cellStyleXfs", "dxfs"].includes(name)) section = name;
      if (name === "xf" && section === "cellXfs") ids.push(Number(attributes().numFmtId));
      if (name === "numFmt" && section === "numFmts") {
        const { numFmtId, formatCode = "" } = attributes();
        custom.set(Number(numFmtId), styleOf(formatCode));
      }
    },
  });
  return ids.map(
    (id) => custom.get(id) ?? BUILT_IN.find(([first, last]) => first <= id && id <= last)?.[2] ?? "number",
  );
}

/** Excel's own limit on a format's length. */
const MAX_CODE_LENGTH = 255;

function styleOf(formatCode: string): Style {
  // Quoted text, escaped characters, padding, colours and locales may hold any letter.
  const code = formatCode.slice(0, MAX_CODE_LENGTH).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, "");
  if (code.includes("[")) return "duration";
  if (/[0#?]/.test(code.replace(/s[.,]0+/gi, "s"))) return code.includes("%") ? "percent" : "number";
  if (/[yd]/i.test(code)) return "date";
  if (/[hs]/i.test(code)) return "time";
  return /m/i.test(code) ? "date" : "number";
}

/** A stored number as the text that a CSV file would hold, with all its digits. */
export function showNumber(stored: string, style: Style, is1904: boolean): string {
  const value = Number(stored);
  if (!Number.isFinite(value)) return stored;
  // Beyond 2^53, the stored digits are what shows whether a double holds the number.
  if (style === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER ? stored : String(value);
  if (style === "percent") {
    // 0.07 × 100 is not 7.
    const [mantissa, exponent] = value.toExponential().split("e");
    return `${Number(`${mantissa}e${Number(exponent) + 2}`)}%`;
  }
  if (style === "duration" || (style === "time" && value < 1)) return showClock(value);
  // Excel counts a 29 February 1900, which never was.
  const epoch = is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  const time = epoch + Math.round(value * DAY);
  return value >= 0 && time < YEAR_10000 ? formatDate(time, "day") : "#NUM!";
}

function showClock(days: number): string {
  const seconds = Math.round((Math.abs(days) * DAY) / 1000);
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  return (days < 0 ? "-" : "") + parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}
