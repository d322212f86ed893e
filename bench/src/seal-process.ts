// One client with one kind of crypto, in a process of its own so that its peak memory is its own too.
import { type ConnectOptions, connect, KeySet, prepareBatch, type Report } from "@blindrank/client-sdk";
import type { Job } from "./speed.ts";

export interface Round {
  readonly keySetSeconds: number;
  readonly report: Report<unknown[]>;
}

const { options, job }: { options: ConnectOptions; job: Job } = JSON.parse(process.argv[2]);

async function round(): Promise<Round> {
  const start = performance.now();
  const keys = await KeySet.create(options);
  const keySetSeconds = (performance.now() - start) / 1000;
  const client = await connect({ ...options, keys });
  return { keySetSeconds, report: await client.run(prepareBatch(job.vectors, job.query)) };
}

const rounds = [await round(), await round()];
process.send?.({ rounds, peakBytes: process.resourceUsage().maxRSS * 1024 });
