// Real jobs over HTTP, each on a server that has just started.
import { fork } from "node:child_process";
import { once } from "node:events";
import { connect, prepareBatch, type Query, type Report } from "@blindrank/client-sdk";
import { madeUp } from "./inputs.ts";
import { isRight } from "./reference.ts";
import { megabytes, startTable, verdict } from "./table.ts";
import { createYardstick } from "./yardstick.ts";

export const USUAL_JOBS = "rank:8,rank:128,sort:8,sort:128,min:128,median:128,rank:128:32bit,rank:8:x256,rank:1024";
export const LONG_JOBS = "sort:1024,rank:4096";

/** A job that is quicker than this runs again, to show what a warm server does. */
const SHORT_SECONDS = 5;
const WARM_RUNS = 2;

interface Job {
  readonly name: string;
  readonly query: Query;
  readonly vectors: number[][];
}

/** QUERY:LENGTH, then perhaps :32bit for made-up wide values or :xN for a batch of N. */
function parseJob(name: string, values: readonly number[]): Job {
  const match = /^(rank|sort|argsort|min|max|argmin|argmax|median):(\d+)(?::(32bit|x(\d+)))?$/.exec(name);
  if (!match) throw new Error(`"${name}" is not a job. Write it like rank:128, sort:128:32bit or rank:8:x256.`);
  const [length, batch] = [Number(match[2]), Number(match[4] ?? 1)];
  const source = match[3] === "32bit" ? madeUp(length, 2 ** 32) : values;
  if (source.length < length * batch)
    throw new Error(`${name} needs ${length * batch} values, and the input has ${source.length}. Choose other --jobs.`);
  const vectors = Array.from({ length: batch }, (_, i) => source.slice(i * length, (i + 1) * length));
  return { name, query: { type: match[1] } as Query, vectors };
}

interface Measurement {
  readonly first: Report<unknown>;
  readonly warm: number | undefined;
  readonly peakBytes: number;
  readonly right: boolean;
}

async function measure({ query, vectors }: Job, threads: number): Promise<Measurement> {
  const server = fork(new URL("./server-process.js", import.meta.url), [String(threads)]);
  try {
    const [endpoint] = await once(server, "message");
    const client = await connect(endpoint);
    const reports = [await client.run(prepareBatch(vectors, query))];
    while (reports[0].seconds.evaluate < SHORT_SECONDS && reports.length <= WARM_RUNS) {
      reports.push(await client.run(prepareBatch(vectors, query)));
    }
    server.send("peak");
    const [peakBytes] = await once(server, "message");
    const [first, ...later] = reports;
    const right = reports.every(({ result }) => vectors.every((vector, i) => isRight(vector, query, result[i])));
    return {
      first,
      warm: later.length > 0 ? Math.min(...later.map(({ seconds }) => seconds.evaluate)) : undefined,
      peakBytes,
      right,
    };
  } finally {
    server.kill();
    await once(server, "exit");
  }
}

export async function benchmarkSpeed(names: string, values: readonly number[], threads: number): Promise<boolean> {
  const jobs = names.split(",").map((name) => parseJob(name, values));
  const yardstick = await createYardstick();
  // A busy machine slows the yardstick, which would flatter us, so it is read between jobs and the lowest counts.
  let s = yardstick();
  const measurements: Measurement[] = [];
  for (const job of jobs) {
    console.error(`${job.name}…`);
    measurements.push(await measure(job, threads));
    s = Math.min(s, yardstick());
  }

  console.log(`\nS = ${s.toFixed(3)} s; ${threads} threads`);
  const headings = [
    "Job",
    "Evaluate, s",
    "In S",
    "Warm, in S",
    "Keygen, s",
    "Keys, MB",
    "Input, MB",
    "Result, MB",
    "Server peak, MB",
  ];
  const print = startTable([...headings, "Ring, depth", "Answer"]);
  measurements.forEach(({ first: { seconds, bytes, parameters }, warm, peakBytes, right }, i) => {
    const times = [
      seconds.evaluate.toFixed(2),
      (seconds.evaluate / s).toFixed(1),
      warm ? (warm / s).toFixed(1) : "",
      seconds.keygen.toFixed(1),
    ];
    const sizes = [bytes.keys, bytes.input, bytes.result, peakBytes].map(megabytes);
    print([
      jobs[i].name,
      ...times,
      ...sizes,
      `2^${Math.log2(parameters.ringDimension)}, ${parameters.depth}`,
      verdict(right),
    ]);
  });
  return measurements.every(({ right }) => right);
}
