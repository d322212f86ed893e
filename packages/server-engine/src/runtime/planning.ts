import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { BlindrankError, type ErrorCode, type Plan } from "@blindrank/shared-protocol";
import type { Brief } from "../statistics/brief.ts";
import type { CheckedOptions } from "./options.ts";
import type { Schedule } from "./schedule.ts";

/** By name, so that it is the built file even when this one runs from source. */
const THREAD_PATH = createRequire(import.meta.url).resolve("#planner");
const CACHED_OUTLINES = 64;
const MAX_WAITING = 64;

export interface Outline {
  readonly plan: Plan;
  readonly schedule: Schedule;
  /** The least memory that the job can run in. */
  readonly leastBytes: number;
}

export type PlannerReply = { outline: Outline } | { code: ErrorCode; message: string } | { fault: Error };

/** Plans on another thread, and remembers the latest plans. An idle planner does not keep the process alive. */
export class Planning {
  readonly #options: CheckedOptions;
  readonly #outlines = new Map<string, Promise<Outline>>();
  /** The thread answers in order. */
  readonly #waiting: ((reply: PlannerReply) => void)[] = [];
  #thread: Worker | undefined;

  constructor(options: CheckedOptions) {
    this.#options = options;
  }

  outline(brief: Brief): Promise<Outline> {
    const key = JSON.stringify(brief);
    const outline = this.#outlines.get(key) ?? this.#ask(brief);
    this.#outlines.delete(key);
    this.#outlines.set(key, outline);
    outline.catch(() => this.#outlines.delete(key));
    const [oldest] = this.#outlines.keys();
    if (this.#outlines.size > CACHED_OUTLINES) this.#outlines.delete(oldest);
    return outline;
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

  async #ask(brief: Brief): Promise<Outline> {
    if (this.#waiting.length >= MAX_WAITING) {
      throw new BlindrankError("BUSY", "The server has too many plans to make. Try again shortly.", {
        retryAfterMs: 1000,
      });
    }
    this.#thread ??= this.#start();
    this.#thread.ref();
    this.#thread.postMessage(brief);
    const reply = await new Promise<PlannerReply>((resolve) => this.#waiting.push(resolve));
    if ("outline" in reply) return reply.outline;
    throw "fault" in reply ? reply.fault : new BlindrankError(reply.code, reply.message);
  }
}
