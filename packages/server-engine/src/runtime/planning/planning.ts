import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { BlindrankError, type ErrorCode, type Plan } from "@blindrank/shared-protocol";
import type { JobRequest } from "../../query/request.ts";
import type { Schedule } from "../job/schedule.ts";
import type { CheckedOptions } from "../options.ts";

/** By name, so that it is the built file even when this one runs from source. */
const THREAD_PATH = createRequire(import.meta.url).resolve("@blindrank/server-engine/planner-thread");
const CACHED_PLANS = 64;
const MAX_WAITING = 64;

export interface PlannedJob {
  readonly plan: Plan;
  readonly schedule: Schedule;
  /** The least memory that the job can run in. */
  readonly leastBytes: number;
  /** What it takes to keep all threads at work. */
  readonly busyBytes: number;
}

export type PlannerReply = { planned: PlannedJob } | { code: ErrorCode; message: string } | { fault: Error };

/** Plans on another thread, and remembers the latest plans. An idle planner does not keep the process alive. */
export class Planning {
  readonly #options: CheckedOptions;
  readonly #plans = new Map<string, Promise<PlannedJob>>();
  /** The thread answers in order. */
  readonly #waiting: ((reply: PlannerReply) => void)[] = [];
  #thread: Worker | undefined;

  constructor(options: CheckedOptions) {
    this.#options = options;
  }

  /** Starts the thread, so that it is ready when the first request comes. */
  warm(): void {
    this.#thread ??= this.#start();
    if (this.#waiting.length === 0) this.#thread.unref();
  }

  plan(request: JobRequest): Promise<PlannedJob> {
    const key = JSON.stringify(request);
    const planned = this.#plans.get(key) ?? this.#ask(request);
    this.#plans.delete(key);
    this.#plans.set(key, planned);
    planned.catch(() => this.#plans.delete(key));
    const [oldest] = this.#plans.keys();
    if (this.#plans.size > CACHED_PLANS) this.#plans.delete(oldest);
    return planned;
  }

  async close(): Promise<void> {
    await this.#thread?.terminate();
  }

  #start(): Worker {
    const thread = new Worker(THREAD_PATH, { workerData: this.#options, execArgv: [] });
    let ending: PlannerReply = { code: "CANCELLED", message: "Planning was cancelled." };
    thread.on("message", (reply: PlannerReply) => {
      this.#waiting.shift()?.(reply);
      if (this.#waiting.length === 0) thread.unref();
    });
    thread.on("error", (fault: Error) => {
      ending = { fault };
    });
    thread.on("exit", () => {
      this.#thread = undefined;
      for (const answer of this.#waiting.splice(0)) answer(ending);
    });
    return thread;
  }

  async #ask(request: JobRequest): Promise<PlannedJob> {
    if (this.#waiting.length >= MAX_WAITING) {
      throw new BlindrankError("BUSY", "The server has too many plans to make. Try again shortly.", {
        retryAfterMs: 1000,
      });
    }
    this.#thread ??= this.#start();
    this.#thread.ref();
    this.#thread.postMessage(request);
    const reply = await new Promise<PlannerReply>((resolve) => this.#waiting.push(resolve));
    if ("planned" in reply) return reply.planned;
    throw "fault" in reply ? reply.fault : new BlindrankError(reply.code, reply.message);
  }
}
