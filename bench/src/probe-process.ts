// Times /healthz until it is asked for the times, in a process of its own so that no client's work counts.
import { setTimeout as sleep } from "node:timers/promises";

const PAUSE_MS = 20;

async function probe(): Promise<number> {
  const start = performance.now();
  const response = await fetch(`${process.argv[2]}/healthz`);
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`/healthz answered with HTTP ${response.status}.`);
  return performance.now() - start;
}

// The first call loads Node's HTTP client.
await probe();
const latencies: number[] = [];
let asked = false;
process.once("message", () => {
  asked = true;
});
process.send?.("ready");
for (; !asked && process.connected; await sleep(PAUSE_MS)) latencies.push(await probe());
process.send?.(latencies);
