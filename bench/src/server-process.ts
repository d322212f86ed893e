// A server in a process of its own, so that its peak memory is its own too. It takes threads, and more options as JSON.

import { startServer } from "@blindrank/eval-server";
import { tuneAsCommand } from "./tuning.ts";

await tuneAsCommand();

const server = await startServer({ port: 0, threads: Number(process.argv[2]), ...JSON.parse(process.argv[3] ?? "{}") });
process.send?.({ url: server.url, token: server.token });
process.on("message", () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  process.send?.({ peakBytes: maxRSS * 1024, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6 });
});
process.once("disconnect", () => server.close());
