import type { ScaleOptions } from "@observablehq/plot";
import type { Drawing } from "../parts/figure.tsx";
import { exact } from "../parts/wording.ts";
import { type Data, type Layout, type Row, showValue } from "./questions.ts";

const CHARACTER_WIDTH = 8;
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 5 });
const FRAME = { height: 230, marginTop: 36, marginLeft: 48, marginBottom: 40 };

function valueScale({ name, dates }: Data): ScaleOptions {
  const scale = { label: name, grid: true, ticks: 4, tickSize: 0 };
  return dates ? { ...scale, type: "utc" } : { ...scale, tickFormat: (tick) => COMPACT.format(tick) };
}

/** Marks stand at 1 to `count`, and as many of them as fit get a name. */
function countScale(
  label: string | undefined,
  count: number,
  width: number,
  name: (at: number) => string,
): ScaleOptions {
  const stride = Math.ceil((count * 7 * CHARACTER_WIDTH) / width);
  const ticks = Array.from({ length: Math.ceil(count / stride) }, (_, i) => 1 + i * stride);
  return { label, domain: [0.5, count + 0.5], ticks, tickFormat: name, tickSize: 0 };
}

/** A bar for each row, in the places that the server gave. Times have no zero to stand on, and get dots. */
export function placesPlot({ headings, rows }: Layout, data: Data): Drawing {
  const bars = (rows.filter(({ value }) => value !== null) as (Row & { value: number; place: number })[])
    .sort((a, b) => a.place - b.place)
    .map((row, i) => ({ ...row, at: i + 1, text: showValue(row.value, data) }));
  const title = ({ label, text }: (typeof bars)[number]): string => (label ? `${label}: ${text}` : text);
  const widest = Math.max(...bars.map(({ text }) => text.length)) * CHARACTER_WIDTH;
  return (Plot, width) => {
    const roomy = (width - FRAME.marginLeft) / bars.length > widest;
    const look = { fill: "var(--accent)", title };
    return {
      ...FRAME,
      x: countScale(headings.place, bars.length, width, (at) => exact(bars[at - 1].place)),
      y: valueScale(data),
      marks: data.dates
        ? [Plot.dot(bars, { ...look, x: "at", y: "value", r: 4 })]
        : [
            Plot.rectY(bars, { ...look, x1: ({ at }) => at - 0.42, x2: ({ at }) => at + 0.42, y1: 0, y2: "value" }),
            roomy ? Plot.text(bars, { x: "at", y: ({ value }) => Math.max(0, value), text: "text", dy: -9 }) : null,
          ],
    };
  };
}

/** The values as they were entered, and a line across them for each answer. */
export function levelsPlot({ rows }: Layout, data: Data): Drawing {
  const { cells } = data;
  return (Plot, width) => ({
    ...FRAME,
    x: countScale("Row", cells.length, width, exact),
    y: { ...valueScale(data), inset: 10 },
    marks: [
      Plot.ruleY(rows, { y: "value", stroke: "var(--marker)", strokeWidth: 4, title: "label" }),
      Plot.dot(cells, { x: (_, i) => i + 1, y: (value) => value, fill: "var(--accent)", r: cells.length > 64 ? 3 : 5 }),
    ],
  });
}
