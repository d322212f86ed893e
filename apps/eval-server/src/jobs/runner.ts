import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type JobBlobs, missingKey, type PlannedJob, type Planning } from "@blindrank/server-engine/hosting";
import { BlindrankError, type JobStatus, type Plan } from "@blindrank/shared-protocol";
import { failureOf } from "../failure.ts";
import type { Monitor } from "../monitor.ts";
import type { BlobName } from "../storage/blobs.ts";
import { Damaged } from "../storage/files.ts";
import type { Storage } from "../storage/storage.ts";
import type { Executor, StoredBlob } from "./executor.ts";
import type { JobRecord, JobRecords } from "./records.ts";

/** A job that was under way at this many crashes is taken to be their cause. */
const MAX_STARTS = 5;
/** After a fault that kept even a job's ending from being stored, such as a full disk. */
const PAUSE_MS = 2000;

export interface Running {
  readonly place: number;
  readonly controller: AbortController;
  progress: number;
  /** As planned. */
  seconds: number;
}

export interface RunnerParts {
  readonly storage: Storage;
  readonly records: JobRecords;
  readonly planning: Planning;
  readonly executor: Executor;
  readonly monitor: Monitor;
}

/** Runs the stored jobs one at a time, since each uses all the threads and the whole memory budget. */
export class Runner {
  /** Emits a job's place when it has ended, and "stop" when no more will. */
  readonly endings: EventEmitter = new EventEmitter().setMaxListeners(0);
  readonly #parts: RunnerParts;
  readonly #lastServed = new Map<string, number>();
  readonly #stopping = new AbortController();
  /** Endings that could not be stored. They are told from here until they can be. */
  readonly #unstored = new Map<number, JobStatus>();
  #running: Running | undefined;
  #loop: Promise<void> | undefined;

  constructor(parts: RunnerParts) {
    this.#parts = parts;
  }

  get running(): Readonly<Running> | undefined {
    return this.#running;
  }

  get stopping(): AbortSignal {
    return this.#stopping.signal;
  }

  statusOf({ place, ending }: JobRecord): JobStatus {
    const running = this.#running?.place === place ? this.#running : undefined;
    return (
      ending ?? this.#unstored.get(place) ?? { state: running ? "running" : "queued", progress: running?.progress ?? 0 }
    );
  }

  /** It is only a head start, so a fault is left for the job to meet. */
  expect({ schedule, leastBytes }: PlannedJob): void {
    this.#parts.executor.warm?.(schedule.chain, leastBytes).catch(() => {});
  }

  wake(): void {
    this.#loop ??= this.#work();
  }

  /** The job under way stays stored as it was, and the next start runs it again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#running?.controller.abort();
    this.endings.emit("stop");
    await this.#loop;
  }

  async #work(): Promise<void> {
    // So that `wake` has noted this loop before it can end.
    await sleep(0);
    while (!this.stopping.aborted) {
      try {
        const job = this.#parts.records.next(this.#lastServed);
        if (!job) break;
        this.#lastServed.set(job.owner, performance.now());
        await this.#run(job);
      } catch (error) {
        this.#parts.monitor.onError(error);
        await sleep(PAUSE_MS, undefined, { signal: this.stopping }).catch(() => {});
      }
    }
    this.#loop = undefined;
  }

  async #run(job: JobRecord): Promise<void> {
    const { records, monitor } = this.#parts;
    const running: Running = { place: job.place, controller: new AbortController(), progress: 0, seconds: 0 };
    this.#running = running;
    let ending = this.#unstored.get(job.place);
    try {
      ending ??= await this.#evaluate(job, running);
    } catch (error) {
      if (this.stopping.aborted) records.countStart(job, -1);
      if (running.controller.signal.aborted) return;
      ending = { state: "failed", error: failureOf(error, monitor.onError) };
    } finally {
      this.#running = undefined;
    }
    if (!this.#unstored.has(job.place)) monitor.jobEnded(job, ending);
    this.#unstored.set(job.place, ending);
    this.endings.emit(String(job.place));
    if (ending.state === "failed") records.end(job, ending);
    this.#unstored.delete(job.place);
  }

  async #evaluate(job: JobRecord, running: Running): Promise<JobStatus> {
    const { records, planning, executor, storage } = this.#parts;
    if (job.starts >= MAX_STARTS) {
      throw new BlindrankError(
        "INTERNAL",
        `The server went down ${MAX_STARTS} times during this job. Check that it has the memory for it.`,
      );
    }
    records.countStart(job, 1);
    const { plan, schedule } = await planning.plan(job.request);
    running.seconds = plan.seconds;
    const onProgress = (fraction: number): void => {
      running.progress = fraction;
    };
    const { result, seconds } = await executor.evaluate(schedule, this.#blobsOf(job, plan), {
      signal: running.controller.signal,
      onProgress,
    });
    const ending = { state: "done", seconds, size: result.length } as const;
    records.end(job, ending, await storage.uploads.store({ space: job.owner, owner: job.owner }, result));
    return ending;
  }

  /** Keys are looked up by today's plan, which after an upgrade may not be the one that the job came with. */
  #blobsOf(job: JobRecord, { ringDimension, keys: specs }: Plan): JobBlobs<StoredBlob> {
    const { records, storage } = this.#parts;
    const blobOf = ({ hash }: BlobName): StoredBlob => ({ id: hash, read: (room) => storage.blobs.read(hash, room) });
    const keys = storage.keys.find(job.owner, job.keySet, ringDimension, specs).map((name, i): StoredBlob => {
      const missing = missingKey(ringDimension, specs[i]);
      if (!name) throw missing;
      // A damaged key is as good as missing, and its owner's SDK will make another.
      return {
        id: name.hash,
        read: (room) =>
          blobOf(name)
            .read(room)
            .catch((error) => Promise.reject(error instanceof Damaged ? missing : error)),
      };
    });
    return {
      keys,
      keySet: job.keySet,
      inputs: records.held(job, "inputs").map(blobOf),
      publicKey: records.held(job, "public key").map(blobOf)[0],
    };
  }
}
