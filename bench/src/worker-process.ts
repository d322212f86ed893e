// A one-thread worker for a Redis and a server. Its log tells how long each task took.
import { startWorker } from "@blindrank/eval-server";

const [redis, server, kernels] = process.argv.slice(2) as [string, string, "wasm" | "native"];
const worker = await startWorker({ redis, server, kernels, threads: 1, logLevel: "info" });
process.send?.("ready");
process.once("disconnect", () => worker.close());
