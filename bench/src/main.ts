import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { benchmarkBrowser } from "./browser.ts";
import { benchmarkClients } from "./clients.ts";
import { benchmarkCollection } from "./collection.ts";
import { loadValues } from "./inputs.ts";
import { benchmarkKernels } from "./kernels.ts";
import { profileSort } from "./kernels-profile.ts";
import { simulateLongest } from "./longest.ts";
import { soak } from "./soak.ts";
import { benchmarkSpeed, LONG_JOBS, USUAL_JOBS } from "./speed.ts";
import { benchmarkWorkers } from "./workers.ts";

const USAGE = `npm run bench -- [FILE] [--column NAME] [--threads N] [--jobs JOB,…] [--long | --soak RUNS | --simulate | --profile]
                 [--collection N | --workers N | --clients N | --browser]

  FILE         a job of size N takes its first N values (default: made-up ones, two decimals in [0, 1])
  --jobs       default: ${USUAL_JOBS}
  --long       ${LONG_JOBS}
  --soak RUNS  encrypted runs on hard inputs
  --simulate   every query at 16,384 values, in the simulator
  --profile    the time of each kernel, and its share in a sort of 128 values

  --collection N  the median of N separate contributions up to 1,000,000 (usually 100)
  --workers N     a rank of N values on one worker and on two, with Redis (usually 1024)
  --clients N     N clients at once, with the server's memory and /healthz watched (usually 20)
  --browser       the demo in Chromium: from click to answer, and a contributor's encryption`;

async function main(): Promise<boolean> {
  const { values: flags, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      column: { type: "string" },
      threads: { type: "string", default: "2" },
      jobs: { type: "string" },
      long: { type: "boolean" },
      soak: { type: "string" },
      profile: { type: "boolean" },
      simulate: { type: "boolean" },
      collection: { type: "string" },
      workers: { type: "string" },
      clients: { type: "string" },
      browser: { type: "boolean" },
      help: { type: "boolean" },
    },
  });
  if (flags.help) {
    console.log(USAGE);
    return true;
  }
  const [threads, runs] = [Number(flags.threads), Number(flags.soak ?? 1)];
  const sizes = [flags.collection, flags.workers, flags.clients].map((size) => Number(size ?? 1));
  if (![threads, runs, ...sizes].every((count) => Number.isInteger(count) && count > 0))
    throw new Error("--threads, --soak, --collection, --workers and --clients take a whole number from 1 up.");
  const values = loadValues(positionals[0], flags.column);
  console.log(`${cpus()[0]?.model}, ${cpus().length} cores; Node ${process.versions.node}`);
  if (flags.soak) return soak(runs, threads);
  if (flags.profile) return benchmarkKernels().then(() => profileSort(values, threads));
  if (flags.simulate) return simulateLongest(values);
  if (flags.collection) return benchmarkCollection(Number(flags.collection), threads);
  if (flags.workers) return benchmarkWorkers(Number(flags.workers), values);
  if (flags.clients) return benchmarkClients(Number(flags.clients), threads);
  if (flags.browser) return benchmarkBrowser(values, threads);
  return benchmarkSpeed(flags.jobs ?? (flags.long ? LONG_JOBS : USUAL_JOBS), values, threads);
}

try {
  process.exitCode = (await main()) ? 0 : 1;
} catch (error) {
  console.error(`bench: ${(error as Error).message}\n\n${USAGE}`);
  process.exitCode = 2;
}
