import { setTimeout as sleep } from "node:timers/promises";
import { BlindrankError, randomId } from "@blindrank/shared-protocol";
import { FlowProducer, Queue } from "bullmq";
import type { Redis } from "ioredis";
import { STAGE_QUEUE, TASK_QUEUE, type Ticket } from "./redis.ts";

const WATCH_MS = 1000;
/** A stage is handed out this many times in a row without any of its tasks getting done. */
const MAX_ROUNDS = 3;
/** Nobody reads BullMQ's events. A Redis that has lost this setting keeps 10,000. */
const KEPT_EVENTS = 100;

/**
 * A stage is a BullMQ flow, whose children are its tasks. Redis only carries them: the server knows what is left.
 * A Redis database serves one server, which takes every stage but its current one for a leftover.
 */
export class Flows {
  readonly #redis: Redis;
  readonly #producer: FlowProducer;
  readonly #stages: Queue;
  readonly #wanted = new Set<string>();
  readonly #closing = new AbortController();

  constructor(redis: Redis) {
    const options = { connection: redis, streams: { events: { maxLen: KEPT_EVENTS } } };
    this.#redis = redis;
    this.#producer = new FlowProducer({ connection: redis });
    this.#stages = new Queue(STAGE_QUEUE, options);
    // The tasks' queue is opened only to bound its events. The connection reports its own faults.
    for (const queue of [this.#stages, new Queue(TASK_QUEUE, options)]) queue.on("error", () => {});
    this.#producer.on("error", () => {});
    this.#keepTidy();
  }

  /** Keeps the tasks that are left in Redis until `signal` is aborted, whatever Redis forgets meanwhile. */
  async offer(left: () => Ticket[], signal: AbortSignal): Promise<void> {
    let [stage, offered, rounds] = ["", 0, 0];
    const withdraw = (): void => {
      // At once, so that workers do not wade through a cancelled job's tasks.
      if (this.#wanted.delete(stage)) this.#stages.remove(stage).catch(() => {});
    };
    try {
      for (; !signal.aborted; await pause(signal)) {
        const state = stage ? await this.#stages.getJobState(stage).catch(() => "unreachable") : "unknown";
        if (state === "waiting-children" || state === "unreachable" || signal.aborted) continue;
        const tickets = left();
        if (tickets.length < offered) rounds = 0;
        else if (state !== "unknown" && ++rounds === MAX_ROUNDS) {
          throw new BlindrankError("INTERNAL", "The workers keep failing on a task. Their logs say why.");
        }
        withdraw();
        [stage, offered] = [`stage-${randomId()}`, tickets.length];
        this.#wanted.add(stage);
        // If this fails, the next look finds the stage unknown.
        await this.#add(stage, tickets).catch(() => {});
      }
    } finally {
      withdraw();
    }
  }

  close(): void {
    this.#closing.abort();
    this.#redis.disconnect();
  }

  async #add(jobId: string, tickets: readonly Ticket[]): Promise<void> {
    const opts = { removeOnComplete: true, removeOnFail: true, removeDependencyOnFailure: true };
    const children = tickets.map((data) => ({ name: "task", queueName: TASK_QUEUE, data, opts }));
    await this.#producer.add({ name: "stage", queueName: STAGE_QUEUE, opts: { jobId }, children });
  }

  /** A flow cannot go while a worker holds one of its tasks, and a server that was killed leaves its last one. */
  async #keepTidy(): Promise<void> {
    for (const { signal } = this.#closing; !signal.aborted; await pause(signal)) {
      const stages = await this.#stages.getRanges(["waiting", "waiting-children"], 0, -1).catch(() => []);
      for (const stage of stages) if (!this.#wanted.has(stage)) await this.#stages.remove(stage).catch(() => {});
    }
  }
}

function pause(signal: AbortSignal): Promise<void> {
  return sleep(WATCH_MS, undefined, { signal }).catch(() => {});
}
