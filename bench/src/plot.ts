// Draws time against the number of values.
import { writeFileSync } from "node:fs";
import { dot, line, plot, text } from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { type Machine, measure, parseJob } from "./speed.ts";
import { verdict } from "./table.ts";

const LENGTHS = [8, 32, 128, 512, 2048, 16_384];

/** Each ends before a run would take minutes. */
const SERIES = [
  { name: "rank, two decimals", job: "rank:N", longest: 16_384 },
  { name: "sort, two decimals", job: "sort:N", longest: 16_384 },
  { name: "rank, 16 bits", job: "rank:N:16bit", longest: 512 },
  { name: "sort, 16 bits", job: "sort:N:16bit", longest: 512 },
];

export interface Point {
  readonly name: string;
  readonly length: number;
  readonly seconds: number;
  readonly last: boolean;
}

/** `measure` is what was timed, and `setting` how. */
export function draw(points: readonly Point[], measure: string, setting = ""): string {
  const position = { x: "length", y: "seconds" };
  const figure = plot({
    document: parseHTML("<html></html>").document,
    width: 680,
    height: 400,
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
      text(points, { ...position, filter: "last", text: "name", textAnchor: "start", dx: 8, dy: -6 }),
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

export async function plotLengths(path: string, values: readonly number[], machine: Machine): Promise<boolean> {
  const points: Point[] = [];
  let allRight = true;
  for (const { name, job, longest } of SERIES) {
    for (const length of LENGTHS.filter((length) => length <= longest)) {
      const { first, right } = await measure(parseJob(job.replace("N", String(length)), values), machine, 0);
      console.log(`${name}, ${length} values: ${first.seconds.evaluate.toFixed(2)} s, ${verdict(right)}`);
      points.push({ name, length, seconds: first.seconds.evaluate, last: length === longest });
      allRight &&= right;
    }
  }
  writeFileSync(path, draw(points, "Evaluation", settingOf(machine)));
  return allRight;
}
