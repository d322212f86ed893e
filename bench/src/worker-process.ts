// A one-thread worker for a Redis and a server. Its log tells how long each task took.
import { startWorker } from "@blindrank/eval-server";

const worker = await startWorker({ redis: process.argv[2], server: process.argv[3], threads: 1, logLevel: "info" });
process.send?.("ready");
process.once("disconnect", () => worker.close());
