// Many clients at once, each with keys of its own, while another process watches /healthz.
import { connect, type Query } from "@blindrank/client-sdk";
import { madeUp } from "./inputs.ts";
import { isRight } from "./reference.ts";
import { hear, type ServerProcess, Site } from "./site.ts";
import { megabytes, startTable, verdict } from "./table.ts";

/** The server's `memoryBytes`. It is for the running job, and the peak is that of the whole process. */
const BUDGET_BYTES = 1e9;

/** Clients take these in turn. */
const JOBS: readonly { query: Query; length: number; levels: number }[] = [
  { query: { type: "rank" }, length: 8, levels: 101 },
  { query: { type: "argmax" }, length: 8, levels: 16 },
  { query: { type: "rank", ties: "ordinal" }, length: 32, levels: 101 },
  { query: { type: "sort" }, length: 8, levels: 16 },
  { query: { type: "median" }, length: 9, levels: 16 },
];

async function ask({ endpoint }: ServerProcess, index: number): Promise<boolean> {
  const { query, length, levels } = JOBS[index % JOBS.length];
  const values = madeUp(length, levels, index + 1);
  const client = await connect(endpoint);
  const [answer] = await client.query(values, [query], {
    format: { min: 0, max: levels - 1, step: 1 },
    refresh: "never",
  });
  return isRight(values, query, answer);
}

export function benchmarkClients(count: number, threads: number): Promise<boolean> {
  return Site.use(async (site) => {
    const server = await site.startServer(threads, { memoryBytes: BUDGET_BYTES });
    const probe = site.fork("probe", [server.endpoint.url]);
    await hear(probe);
    const start = performance.now();
    const answers = await Promise.all(Array.from({ length: count }, (_, index) => ask(server, index)));
    const seconds = (performance.now() - start) / 1000;
    const latencies = (await hear<number[]>(probe, "times")).sort((a, b) => a - b);
    const percentile = (share: number): string => latencies[Math.ceil(share * latencies.length) - 1].toFixed(1);
    const [peak, right] = [(await server.usage()).peakBytes, answers.every(Boolean)];

    console.log(`\n${count} clients at once; ${threads} threads`);
    const print = startTable(["Measure", "Value"]);
    print(["Answers", `${answers.filter(Boolean).length} of ${count} right, ${verdict(right)}`]);
    print(["Until the last answer, s", seconds.toFixed(1)]);
    print(["Memory budget, MB", megabytes(BUDGET_BYTES)]);
    print(["Server peak, MB", `${megabytes(peak)}, ${peak <= BUDGET_BYTES ? "within" : "OVER"} the budget`]);
    print(["/healthz probes", latencies.length]);
    print(["/healthz median, ms", percentile(0.5)]);
    print(["/healthz 99th percentile, ms", percentile(0.99)]);
    print(["/healthz worst, ms", percentile(1)]);
    return right;
  });
}
