import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type JobBlobs, missingKey, type PlannedJob, type Planning } from "@blindrank/server-engine/hosting";
import { BlindrankError, cancelled, type JobStatus, type Plan, throwIfCancelled } from "@blindrank/shared-protocol";
import { failureOf } from "../failure.ts";
import type { Monitor } from "../monitor.ts";
import type { BlobName } from "../storage/blobs.ts";
import { Damaged } from "../storage/files.ts";
import type { Storage } from "../storage/storage.ts";
import type { Executor, StoredBlob } from "./executor.ts";
import { Line } from "./line.ts";
import { patienceOf } from "./patience.ts";
import type { JobRecord, JobRecords } from "./records.ts";

/** A job that was under way at this many crashes is taken to be their cause. */
const MAX_STARTS = 5;
/** After a fault that kept even a job's ending from being stored, such as a full disk. */
const PAUSE_MS = 2000;

export interface Running {
  readonly controller: AbortController;
  readonly line: Line;
  progress: number;
  /** As planned. */
  seconds: number;
}

/** Work that waits for its turn and is not stored. */
interface Guest {
  readonly owner: string;
  readonly start: (letNextStart: () => void) => void;
}

export interface RunnerParts {
  readonly storage: Storage;
  readonly records: JobRecords;
  readonly planning: Planning;
  readonly executor: Executor;
  readonly monitor: Monitor;
  /** How long a job waits for its key holder to answer one refresh. */
  readonly refreshSeconds: number;
  /** The masked bits of all the rows of a form. */
  readonly maskedOf: (collection: string) => Promise<Uint8Array>;
}

/**
 * Runs the stored jobs one at a time, since each uses all the threads and the whole memory budget. But once a job has
 * waited a while for its key holder, the next one starts beside it, and the executor lets the two take turns.
 */
export class Runner {
  /** Emits a job's place when it has ended or wants a refresh, and "stop" when no more will. */
  readonly news: EventEmitter = new EventEmitter().setMaxListeners(0);
  readonly #parts: RunnerParts;
  readonly #lastServed = new Map<string, number>();
  readonly #stopping = new AbortController();
  /** Endings that could not be stored. They are told from here until they can be. */
  readonly #unstored = new Map<number, JobStatus>();
  readonly #running = new Map<number, Running>();
  /** By place, until all that belongs to the job is done. */
  readonly #underWay = new Map<number, Promise<void>>();
  readonly #guests = new Set<Guest>();
  #loop: Promise<void> | undefined;

  constructor(parts: RunnerParts) {
    this.#parts = parts;
  }

  get running(): ReadonlyMap<number, Readonly<Running>> {
    return this.#running;
  }

  get stopping(): AbortSignal {
    return this.#stopping.signal;
  }

  statusOf({ place, ending }: JobRecord): JobStatus {
    const running = this.#running.get(place);
    return (
      ending ??
      this.#unstored.get(place) ?? {
        state: running ? "running" : "queued",
        progress: running?.progress ?? 0,
        refresh: running?.line.request,
      }
    );
  }

  /** It is only a head start, so a fault is left for the job to meet. */
  expect({ schedule, busyBytes }: PlannedJob): void {
    this.#parts.executor.warm?.(schedule.chain, busyBytes).catch(() => {});
  }

  /** A turn among the stored jobs, for one that a restart could not resume. Resolves to what lets the next one start. */
  turn(owner: string, signal: AbortSignal): Promise<() => void> {
    return new Promise((start, reject) => {
      throwIfCancelled(signal);
      const guest = { owner, start };
      this.#guests.add(guest);
      signal.addEventListener("abort", () => this.#guests.delete(guest) && reject(cancelled(signal.reason)));
      this.wake();
    });
  }

  wake(): void {
    this.#loop ??= this.#work();
  }

  /** The jobs under way stay stored as they were, and the next start runs them again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    for (const { controller } of this.#running.values()) controller.abort();
    this.news.emit("stop");
    await Promise.all([this.#loop, ...this.#underWay.values()]);
  }

  async #work(): Promise<void> {
    // So that `wake` has noted this loop before it can end.
    await sleep(0);
    while (!this.stopping.aborted) {
      try {
        const job = this.#parts.records.next(this.#lastServed, [...this.#underWay.keys()]);
        const guest = this.#guestBefore(job);
        if (guest) {
          this.#guests.delete(guest);
          this.#lastServed.set(guest.owner, performance.now());
          await new Promise<void>(guest.start);
          continue;
        }
        if (!job) break;
        this.#lastServed.set(job.owner, performance.now());
        await new Promise<void>((letNextStart) => {
          const work = this.#run(job, letNextStart).catch((error) => this.#pauseAfter(error));
          const done = (): void => {
            this.#underWay.delete(job.place);
            letNextStart();
            // Its ending may not have been stored, and the loop may have ended meanwhile.
            if (!this.stopping.aborted) this.wake();
          };
          this.#underWay.set(job.place, work.then(done));
        });
      } catch (error) {
        await this.#pauseAfter(error);
      }
    }
    this.#loop = undefined;
  }

  /** Owners take turns as ever. Of one owner's, a guest goes first, since people are waiting on the line for it. */
  #guestBefore(job: JobRecord | undefined): Guest | undefined {
    const served = ({ owner }: { owner: string }): number => this.#lastServed.get(owner) ?? 0;
    const [guest] = [...this.#guests].sort((a, b) => served(a) - served(b));
    return guest && (!job || served(guest) <= served(job)) ? guest : undefined;
  }

  async #pauseAfter(error: unknown): Promise<void> {
    this.#parts.monitor.onError(error);
    await sleep(PAUSE_MS, undefined, { signal: this.stopping }).catch(() => {});
  }

  async #run(job: JobRecord, letNextStart: () => void): Promise<void> {
    const { records, monitor, refreshSeconds } = this.#parts;
    const running: Running = {
      controller: new AbortController(),
      line: new Line(job.keySet, refreshSeconds),
      progress: 0,
      seconds: 0,
    };
    this.#running.set(job.place, running);
    let ending = this.#unstored.get(job.place);
    try {
      ending ??= await this.#evaluate(job, running, letNextStart);
    } catch (error) {
      if (this.stopping.aborted) records.countStart(job, -1);
      if (running.controller.signal.aborted) return;
      ending = { state: "failed", error: failureOf(error, monitor.onError) };
    } finally {
      this.#running.delete(job.place);
    }
    if (!this.#unstored.has(job.place)) monitor.jobEnded(job, ending);
    this.#unstored.set(job.place, ending);
    this.news.emit(String(job.place));
    if (ending.state === "failed") records.end(job, ending);
    this.#unstored.delete(job.place);
  }

  async #evaluate(job: JobRecord, running: Running, letNextStart: () => void): Promise<JobStatus> {
    const { records, planning, executor, storage, maskedOf } = this.#parts;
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
    const patiently = patienceOf(letNextStart);
    const refresh = (request: Uint8Array): Promise<Uint8Array> => {
      const reply = running.line.ask(request, running.controller.signal);
      this.news.emit(String(job.place));
      return patiently(reply);
    };
    const masked = job.request.report && job.collection ? await maskedOf(job.collection) : undefined;
    // The job may have been removed meanwhile, and its blobs with it.
    throwIfCancelled(running.controller.signal);
    const { result, seconds } = await executor.evaluate(
      schedule,
      { ...this.#blobsOf(job, plan), masked },
      {
        signal: running.controller.signal,
        onProgress,
        refresh,
      },
    );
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
