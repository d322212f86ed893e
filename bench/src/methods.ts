// The whole command by each method that can answer, against the number of values, beside the planner's choice.
import { writeFileSync } from "node:fs";
import { machineFlags, planCommand, runCommand } from "./command.ts";
import { draw, type Point, settingOf } from "./plot.ts";
import { type Machine, parseJob } from "./speed.ts";
import { startTable, verdict } from "./table.ts";

const LENGTHS = [32, 128, 512, 2048];
/** A method's line ends where it is planned to take longer, but each gets its first point. */
const LONGEST_SECONDS = 20;

const PANELS = [
  { panel: "rank, 16 bits", job: "rank:N:16bit", methods: ["pairs", "crossed", "bitwise", "network"] },
  { panel: "max, 16 bits", job: "max:N:16bit", methods: ["pairs", "crossed", "rounds", "radix"] },
  { panel: "sort, 2 decimals", job: "sort:N", methods: ["pairs", "counting", "network"] },
];

export async function plotMethods(path: string, values: readonly number[], machine: Machine): Promise<boolean> {
  const print = startTable(["Job", "Values", "Method", "Seconds", "Planned, s", "Chosen", "Answer"]);
  const points: Omit<Point, "last">[] = [];
  let allRight = true;
  for (const { panel, job: pattern, methods } of PANELS) {
    for (const length of LENGTHS) {
      const job = parseJob(pattern.replace("N", String(length)), values);
      const flagsOf = (method: string): string[] => [`--method=${method}`, ...machineFlags(machine)];
      const plan = (method: string): ReturnType<typeof planCommand> =>
        planCommand(job.query, job.vectors[0], flagsOf(method));
      const { method: chosen } = await plan("auto");
      for (const name of new Set([...methods, chosen])) {
        const planned = await plan(name).catch(() => undefined);
        const isDrawn = points.some((point) => point.panel === panel && point.name === name);
        if (!planned || (planned.seconds > LONGEST_SECONDS && name !== chosen && isDrawn)) continue;
        const { seconds, right } = await runCommand(job, flagsOf(name));
        const ringed = name === chosen;
        print([
          panel,
          length,
          name,
          seconds.toFixed(1),
          planned.seconds.toFixed(1),
          ringed ? "yes" : "",
          verdict(right),
        ]);
        points.push({ panel, name, length, seconds, ringed });
        allRight &&= right;
      }
    }
  }
  const isLast = (point: (typeof points)[number]): boolean =>
    points.findLast(({ panel, name }) => panel === point.panel && name === point.name) === point;
  writeFileSync(
    path,
    draw(
      points.map((point) => ({ ...point, last: isLast(point) })),
      "Whole command",
      settingOf(machine),
    ),
  );
  return allRight;
}
