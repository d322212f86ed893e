import { setTimeout as sleep } from "node:timers/promises";
import { BlindrankError, randomId } from "@blindrank/shared-protocol";
import { FlowProducer, Queue } from "bullmq";
import type { Redis } from "ioredis";
import { STAGE_QUEUE, TASK_QUEUE, type Ticket } from "./redis.ts";

const WATCH_MS = 1000;
const WITHDRAWAL_TRIES = 60;
/** A stage whose tasks all came to an end without their results is handed out this many times. */
const MAX_ROUNDS = 3;

/** A stage is a BullMQ flow, whose children are its tasks. Redis only carries them: the server knows what is left. */
export class Flows {
  readonly #redis: Redis;
  readonly #producer: FlowProducer;
  readonly #stages: Queue;

  constructor(redis: Redis) {
    this.#redis = redis;
    this.#producer = new FlowProducer({ connection: redis });
    this.#stages = new Queue(STAGE_QUEUE, { connection: redis });
    // The connection reports its own faults.
    this.#producer.on("error", () => {});
    this.#stages.on("error", () => {});
  }

  /** Keeps the tasks that are left in Redis until `signal` is aborted, whatever Redis forgets meanwhile. */
  async offer(left: () => Ticket[], signal: AbortSignal): Promise<void> {
    let stage: string | undefined;
    for (let rounds = 0; !signal.aborted; await sleep(WATCH_MS, undefined, { signal }).catch(() => {})) {
      const state = stage ? await this.#stages.getJobState(stage).catch(() => "unreachable") : "unknown";
      if (state === "waiting-children" || state === "unreachable" || signal.aborted) continue;
      this.#withdraw(stage);
      if (state !== "unknown" && ++rounds === MAX_ROUNDS) {
        throw new BlindrankError("INTERNAL", "The workers keep failing on a task. Their logs say why.");
      }
      stage = await this.#add(left()).catch(() => undefined);
    }
    this.#withdraw(stage);
  }

  close(): void {
    this.#redis.disconnect();
  }

  async #add(tickets: readonly Ticket[]): Promise<string> {
    const jobId = `stage-${randomId()}`;
    const opts = { removeOnComplete: true, removeOnFail: true, removeDependencyOnFailure: true };
    const children = tickets.map((data) => ({ name: "task", queueName: TASK_QUEUE, data, opts }));
    await this.#producer.add({ name: "stage", queueName: STAGE_QUEUE, opts: { jobId }, children });
    return jobId;
  }

  /** A flow cannot go while a worker holds one of its tasks, so this tries for a while. Stale tasks do no harm. */
  async #withdraw(stage: string | undefined): Promise<void> {
    for (let tries = 0; stage && tries < WITHDRAWAL_TRIES && this.#redis.status !== "end"; tries++) {
      if ((await this.#stages.remove(stage).catch(() => 0)) === 1) return;
      await sleep(WATCH_MS, undefined, { ref: false });
    }
  }
}
