// One rank on one worker and on two, and what its tasks' times suggest for more.
import { connect, prepare } from "@blindrank/client-sdk";
import { isRight } from "./reference.ts";
import { Site } from "./site.ts";
import { type KernelKind, parseJob } from "./speed.ts";
import { startTable, verdict } from "./table.ts";

const RANK = { type: "rank" } as const;
/** Two is there to check the model against the measurement. */
const MODELLED_WORKERS = [2, 4, 8, 16];

interface Run {
  /** At the server, so it includes the workers' fetching and expanding of keys. */
  readonly seconds: number;
  /** The seconds of each task, by stage. In a rank, each kind of task makes one stage. */
  readonly stages: ReadonlyMap<string, readonly number[]>;
  readonly right: boolean;
}

/** A first job, and a second with the same keys. */
function measure(values: readonly number[], workers: number, kernels: KernelKind): Promise<Run[]> {
  return Site.use(async (site) => {
    const redis = await site.startRedis();
    const { endpoint } = await site.startServer(1, { redis });
    let stages = new Map<string, number[]>();
    for (let i = 0; i < workers; i++) {
      const log = site.command([
        "worker",
        `--redis=${redis}`,
        `--server=${endpoint.url}`,
        `--kernels=${kernels}`,
        "--threads=1",
      ]);
      await new Promise((ready, fail) => {
        log.on("close", () => fail(new Error("A worker ended early. Its output says why.")));
        log.on("line", (line) => {
          if (!line.startsWith('{"level":30')) return console.error(line);
          const { msg, kind, ms } = JSON.parse(line);
          if (msg === "worker ready") ready(undefined);
          if (msg === "task finished") stages.set(kind, [...(stages.get(kind) ?? []), ms / 1000]);
        });
      });
    }
    const client = await connect(endpoint);
    const runs: Run[] = [];
    for (const job of ["first", "second"]) {
      console.error(`${workers} × 1 thread, ${job} job…`);
      stages = new Map();
      const { result, seconds } = await client.run(prepare(values, [RANK]));
      runs.push({ seconds: seconds.evaluate, stages, right: isRight(values, RANK, result[0]) });
    }
    return runs;
  });
}

/** Each task goes to the worker that is free first, and the stage ends with its last task. */
function stageSeconds(tasks: readonly number[], workers: number): number {
  const busy = new Array<number>(workers).fill(0);
  for (const seconds of tasks) busy[busy.indexOf(Math.min(...busy))] += seconds;
  return Math.max(...busy);
}

/** Tasks take as long as they did on one worker, and the time between them does not shrink. */
function printModel({ seconds, stages }: Run): void {
  const inTasks = (workers: number): number =>
    [...stages.values()].reduce((sum, tasks) => sum + stageSeconds(tasks, workers), 0);
  const between = Math.max(0, seconds - inTasks(1));

  console.log("\nThe second job on one worker, measured");
  const printStage = startTable(["Stage", "Tasks", "Total, s", "Longest, s"]);
  for (const [kind, tasks] of stages) {
    printStage([kind, tasks.length, stageSeconds(tasks, 1).toFixed(2), Math.max(...tasks).toFixed(2)]);
  }
  printStage(["between tasks", "", between.toFixed(2), ""]);

  console.log("\nModelled from those times, not measured: a core for each worker, and a server that keeps up");
  const print = startTable(["Workers", "Second job, s (modelled)", "Speed-up (modelled)"]);
  for (const workers of MODELLED_WORKERS) {
    const modelled = between + inTasks(workers);
    print([workers, modelled.toFixed(1), (seconds / modelled).toFixed(2)]);
  }
}

/** `size` is as in a job's name: 1024, or 1024:16bit. */
export async function benchmarkWorkers(size: string, input: readonly number[], kernels: KernelKind): Promise<boolean> {
  const [values] = parseJob(`rank:${size}`, input).vectors;
  const measured = [await measure(values, 1, kernels), await measure(values, 2, kernels)];
  const [alone] = measured;

  console.log(`\nrank:${size} on one-thread ${kernels} workers. The first job also fetches and expands the keys.`);
  const print = startTable(["Workers", "First job, s", "Speed-up", "Second job, s", "Speed-up", "Answers"]);
  measured.forEach((runs, i) => {
    const times = runs.flatMap(({ seconds }, job) => [seconds.toFixed(2), (alone[job].seconds / seconds).toFixed(2)]);
    print([i + 1, ...times, verdict(runs.every(({ right }) => right))]);
  });
  printModel(alone[1]);
  return measured.flat().every(({ right }) => right);
}
