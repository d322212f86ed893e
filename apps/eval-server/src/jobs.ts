import { setTimeout as sleep } from "node:timers/promises";
import type { Engine, Job } from "@blindrank/server-engine";
import { BlindrankError, CHUNK_BYTES, type JobStatus, randomId } from "@blindrank/shared-protocol";
import { failureOf } from "./failure.ts";

const MAX_JOBS = 64;
/** A job that nobody has asked about for this long is stopped and forgotten. */
const ABANDONED_MS = 10 * 60_000;

interface Entry {
  status: JobStatus;
  /** What the job keeps in memory: its keys and inputs, and then its result. */
  held: readonly Uint8Array[];
  readonly ended: Promise<void>;
  readonly controller: AbortController;
  readonly expiry: NodeJS.Timeout;
}

/** The jobs that are waiting, running, or done and not yet collected. */
export class Jobs {
  readonly #engine: Engine;
  readonly #capacity: number;
  readonly #onError: (error: unknown) => void;
  readonly #entries = new Map<string, Entry>();

  constructor(engine: Engine, capacity: number, onError: (error: unknown) => void) {
    this.#engine = engine;
    this.#capacity = capacity;
    this.#onError = onError;
  }

  submit(job: Job): string {
    const held = [...job.keys, ...job.inputs];
    const all = new Set([held, ...[...this.#entries.values()].map((entry) => entry.held)].flat());
    if (this.#entries.size >= MAX_JOBS || [...all].reduce((sum, bytes) => sum + bytes.length, 0) > this.#capacity) {
      throw new BlindrankError("BUSY", "The server has too many jobs waiting. Try again when some have ended.");
    }
    const id = randomId();
    const controller = new AbortController();
    const onProgress = (progress: number): void => {
      entry.status = { state: "running", progress };
    };
    const ended = this.#engine.evaluate(job, { signal: controller.signal, onProgress }).then(
      ({ result, seconds }) => {
        entry.status = { state: "done", seconds, size: result.length };
        entry.held = [result];
      },
      (error) => {
        entry.status = { state: "failed", error: failureOf(error, this.#onError) };
        entry.held = [];
      },
    );
    const expiry = setTimeout(() => this.remove(id), ABANDONED_MS).unref();
    const entry: Entry = { status: { state: "queued", progress: 0 }, held, ended, controller, expiry };
    this.#entries.set(id, entry);
    return id;
  }

  async status(id: string, waitMs: number): Promise<JobStatus> {
    const entry = this.#find(id);
    await Promise.race([entry.ended, sleep(waitMs, undefined, { ref: false })]);
    return entry.status;
  }

  result(id: string, offset: number): Uint8Array {
    const { status, held } = this.#find(id);
    if (status.state === "done") return held[0].subarray(offset, offset + CHUNK_BYTES);
    throw new BlindrankError(
      "NOT_FOUND",
      `The job has no result, since it is ${status.state}. Ask when its state is "done".`,
    );
  }

  remove(id: string): void {
    const entry = this.#entries.get(id);
    entry?.controller.abort();
    clearTimeout(entry?.expiry);
    this.#entries.delete(id);
  }

  clear(): void {
    for (const id of this.#entries.keys()) this.remove(id);
  }

  #find(id: string): Entry {
    const entry = this.#entries.get(id);
    if (!entry)
      throw new BlindrankError("NOT_FOUND", "The server has no such job; it may have restarted. Submit the job again.");
    entry.expiry.refresh();
    return entry;
  }
}
