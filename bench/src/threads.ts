// What more threads buy, and what they cost while there is no work.
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@blindrank/client-sdk";
import { Site } from "./site.ts";
import { type Machine, measure, parseJob } from "./speed.ts";
import { startTable, verdict } from "./table.ts";

const JOBS = [
  "sort:128",
  "rank:1024",
  "rank:128:32bit",
  "sort:128@pairs",
  "sort:128:16bit",
  "sort:1024",
  "rank:1024:16bit",
];
const WARM_RUNS = 3;
/** After a job, the collector and the clean-up need a moment. */
const SETTLE_MS = 2000;
const IDLE_MS = 5000;

function idleCpuSeconds(threads: number): Promise<number> {
  return Site.use(async (site) => {
    const server = await site.startServer(threads);
    await (await connect(server.endpoint)).rank([2, 1]);
    await sleep(SETTLE_MS);
    const before = await server.usage();
    await sleep(IDLE_MS);
    return (await server.usage()).cpuSeconds - before.cpuSeconds;
  });
}

export async function benchmarkThreads(values: readonly number[], machines: readonly Machine[]): Promise<boolean> {
  const [{ threads }] = machines;
  const print = startTable(["Job", "Kernels", "1 thread, s", `${threads} threads, s`, "Speed-up", "Answer"]);
  let right = true;
  for (const name of JOBS) {
    for (const machine of machines) {
      const job = parseJob(name, values);
      const runs = [
        await measure(job, { ...machine, threads: 1 }, WARM_RUNS, Infinity),
        await measure(job, machine, WARM_RUNS, Infinity),
      ];
      const [alone, shared] = runs.map(({ warm }) => warm as number);
      const bothRight = runs.every((run) => run.right);
      right &&= bothRight;
      print([name, machine.kernels, ...[alone, shared, alone / shared].map((x) => x.toFixed(2)), verdict(bothRight)]);
    }
  }
  const idle = await idleCpuSeconds(threads);
  console.log(
    `\nThe best of ${WARM_RUNS} warm runs. Idle for ${IDLE_MS / 1000} s, a server used ${(1000 * idle).toFixed(0)} ms of CPU.`,
  );
  return right;
}
