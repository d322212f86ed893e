// Draws time against the number of values.
import { dot, line, plot, text } from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Machine } from "./speed.ts";

export interface Point {
  readonly name: string;
  readonly length: number;
  readonly seconds: number;
  readonly last: boolean;
  /** Points that differ in this lie in separate panels. */
  readonly panel?: string;
  readonly ringed?: boolean;
}

/** Whether another line passes just above, so that this one's name is better put below. */
function isCrowded({ panel, length, seconds }: Point, points: readonly Point[]): boolean {
  return points.some(
    (other) =>
      other.panel === panel && other.length === length && other.seconds > seconds && other.seconds < 1.4 * seconds,
  );
}

/** `measure` is what was timed, and `setting` how. */
export function draw(points: readonly Point[], measure: string, setting = ""): string {
  const panels = [...new Set(points.flatMap(({ panel }) => panel ?? []))];
  const position = { x: "length", y: "seconds", ...(panels.length > 0 && { fy: "panel" }) };
  const figure = plot({
    document: parseHTML("<html></html>").document,
    width: 680,
    height: Math.max(400, 260 * panels.length),
    ...(panels.length > 0 && { fy: { domain: panels, axis: null } }),
    marginRight: 130,
    marginTop: 30,
    marginBottom: 40,
    marginLeft: 50,
    style: { background: "white", color: "black", fontSize: "12px" },
    grid: true,
    x: {
      type: "log",
      base: 2,
      label: "Values",
      ticks: [...new Set(points.map(({ length }) => length))],
      tickFormat: ",",
    },
    y: {
      type: "log",
      label: `${measure} in seconds${setting}`,
      nice: true,
      ticks: [0.01, 0.1, 1, 10, 100].filter((tick) => points.some(({ seconds }) => seconds < 10 * tick)),
      tickFormat: "~g",
    },
    marks: [
      line(points, { ...position, stroke: "name" }),
      dot(points, { ...position, fill: "name" }),
      dot(points, { ...position, filter: "ringed", r: 7, stroke: "black" }),
      ...[false, true].map((below) =>
        text(
          points.filter((point) => point.last && isCrowded(point, points) === below),
          { ...position, text: "name", textAnchor: "start", dx: 10, dy: below ? 8 : -6 },
        ),
      ),
      ...(panels.length > 0
        ? [text(panels, { fy: String, frameAnchor: "top-left", dx: 6, dy: 6, fontWeight: "bold" })]
        : []),
    ],
  });
  figure.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  // Plot's style sheet is for a figure within a page. A file of its own needs a title instead.
  figure.querySelector("style")?.remove();
  figure.insertAdjacentHTML("afterbegin", `<title>${measure} time against the number of values</title>`);
  return `${figure.outerHTML}\n`;
}

export function settingOf({ threads, kernels }: Machine): string {
  return `, ${kernels} kernels on ${threads} threads`;
}
