import type { Worker, WorkerOptions } from "./cluster/worker.ts";

export { BlindrankError, type ErrorCode, type Model } from "@blindrank/server-engine";
export { manageTokens, type TokenInfo, type TokenManager } from "./access/tokens.ts";
export type { ServerOptions } from "./options.ts";
export { type Server, startServer } from "./server.ts";
export type { Worker, WorkerOptions };

/** Takes tasks from Redis for a server that was started with the same `redis`. BullMQ is loaded only for this. */
export async function startWorker(options: WorkerOptions): Promise<Worker> {
  return (await import("./cluster/worker.ts")).startWorker(options);
}
