import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { blockBytes, type Chain } from "@blindrank/ckks";
import { cancelled, inputFormat, throwIfCancelled } from "@blindrank/shared-protocol";
import { familyOf } from "../../circuit/context.ts";
import { stepsOf } from "../../evaluator/program.ts";
import { programOf, type Task } from "../../planner/tasks.ts";
import type { WorkSetting } from "../distributed/dispatch.ts";
import { type Blob, inputReader, type JobBlobs } from "../job/blobs.ts";
import type { KeyHolderLine } from "../job/exchange.ts";
import { conclude, type Outcome } from "../job/outcome.ts";
import type { Schedule } from "../job/schedule.ts";
import type { CheckedOptions, JobOptions } from "../options.ts";
import { type Machinery, ThreadedBackend, type ThreadedJob } from "./backend.ts";
import { KeyCache } from "./key-cache.ts";
import { Pool } from "./pool.ts";
import { Turns } from "./turns.ts";

/** Throws as soon as a signal is aborted, whether or not the work ever ends. */
function unlessAborted<Result>(work: Promise<Result>, signals: readonly AbortSignal[]): Promise<Result> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(cancelled(signals.find(({ aborted }) => aborted)?.reason));
    if (signals.some(({ aborted }) => aborted)) cancel();
    for (const signal of signals) signal.addEventListener("abort", cancel);
    work.then(resolve, reject).finally(() => {
      for (const signal of signals) signal.removeEventListener("abort", cancel);
    });
  });
}

/** A job that has waited this long in all for its key holder, since it got the turn, gives way to any other. */
export const PATIENCE_MS = 2000;

/** This machine's threads and memory. Jobs and tasks take turns, and each uses all the threads. */
export class Processor {
  readonly #options: Pick<CheckedOptions, "threads" | "kernels" | "memoryBytes">;
  readonly #closing = new AbortController();
  readonly #turns = new Turns();
  /** Whole jobs, of which those that have given way are in no line. */
  readonly #jobs = new Set<Promise<Outcome>>();
  #pool: Pool;
  #keyCache: KeyCache | undefined;
  #warmBytes = 0;

  constructor(options: Pick<CheckedOptions, "threads" | "kernels" | "memoryBytes">) {
    this.#options = options;
    this.#pool = new Pool(options.threads, options.kernels);
    setMaxListeners(0, this.#closing.signal);
  }

  /** A whole job. */
  async evaluate(schedule: Schedule, blobs: JobBlobs, options: JobOptions = {}): Promise<Outcome> {
    const input = inputReader(schedule, blobs);
    const job = this.#inTurn(schedule, blobs.keys, input, options, (backend, refresh) =>
      conclude(schedule, backend, blobs, { ...options, refresh }),
    );
    this.#jobs.add(job);
    return job.finally(() => this.#jobs.delete(job));
  }

  /**
   * Touches the memory that a job will need, while its client is still making keys. Fresh pages would otherwise
   * cost a short job as much as its arithmetic.
   */
  async warm(chain: Chain, bytes: number): Promise<void> {
    if (bytes <= this.#warmBytes || !this.#turns.free) return;
    this.#warmBytes = bytes;
    const release = await this.#turns.take([this.#closing.signal]);
    try {
      await (await this.#enter(chain)).touch(Math.min(bytes, this.#options.memoryBytes));
    } finally {
      release();
    }
  }

  /** One task of a job that runs on many machines. Each value that it reads is the sum of its blobs. */
  perform(
    setting: WorkSetting,
    task: Task,
    keys: readonly Blob[],
    reads: ReadonlyMap<string, readonly Blob[]>,
  ): Promise<Map<string, Uint8Array>> {
    const noInputs = (): Promise<never> => Promise.reject(new Error("A task reads named values only."));
    return this.#inTurn(setting, keys, noInputs, {}, async (backend) => {
      const { chain, config, shapes } = setting;
      await backend.begin({ chain, config, shapes });
      for (const [name, blobs] of reads) {
        for (const blob of blobs) await backend.put(name, inputFormat.decode(await blob.read()).ciphertext);
      }
      await backend.run([task]);
      const steps = stepsOf(programOf(setting, task), "write");
      const [writes, packed] = [new Map<string, Uint8Array>(), new Map<string, Uint8Array>()];
      for (const name of new Set(steps.map((step) => step.name))) {
        // Names that get the same registers in the same shape get the very same bytes.
        const sources = steps.filter((step) => step.name === name).map(({ source }) => source);
        const content = JSON.stringify([sources, shapes[familyOf(name)]]);
        const bytes = packed.get(content) ?? inputFormat.encode({ ciphertext: await backend.unload(name), layout: {} });
        packed.set(content, bytes);
        writes.set(name, bytes);
      }
      return writes;
    });
  }

  /** Cancels what is under way, waits until its files are gone, and ends the threads. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#jobs);
    const release = await this.#turns.take([]);
    await this.#pool.close();
    release();
  }

  async #inTurn<Result>(
    setting: WorkSetting,
    keyBlobs: readonly Blob[],
    input: ThreadedJob["input"],
    { signal, onProgress, refresh: line }: JobOptions,
    work: (backend: ThreadedBackend, line: KeyHolderLine | undefined) => Promise<Result>,
  ): Promise<Result> {
    const signals = signal ? [signal, this.#closing.signal] : [this.#closing.signal];
    const checkpoint = (): void => signals.forEach(throwIfCancelled);
    const interrupt = (): void => this.#pool.stop();
    let release: (() => void) | undefined;
    let waitedMs = 0;

    const arrive = async (): Promise<void> => {
      release = await this.#turns.take(signals);
      waitedMs = 0;
      for (const each of signals) each.addEventListener("abort", interrupt);
    };
    const machinery = async (): Promise<Machinery> => {
      const keyCache = await this.#enter(setting.chain);
      return { pool: this.#pool, keyCache, keys: await keyCache.hold(setting.specs, keyBlobs, checkpoint) };
    };
    const leave = (): void => {
      for (const each of signals) each.removeEventListener("abort", interrupt);
      release?.();
      release = undefined;
    };
    const askPatiently = async (
      backend: ThreadedBackend,
      ask: KeyHolderLine,
      request: Uint8Array,
    ): Promise<Uint8Array> => {
      const start = performance.now();
      const reply = unlessAborted(ask(request), signals);
      if (await this.#mustGiveWay(reply, PATIENCE_MS - waitedMs)) {
        await backend.suspend();
        leave();
        await reply;
        await arrive();
        await backend.resume(await machinery());
      } else waitedMs += performance.now() - start;
      return reply;
    };

    await arrive();
    let backend: ThreadedBackend | undefined;
    try {
      onProgress?.(0);
      const budget = this.#options.memoryBytes / blockBytes(setting.chain.ringDimension);
      const own = new ThreadedBackend(await machinery(), { setting, input, budget, checkpoint });
      backend = own;
      return await work(own, line && ((request) => askPatiently(own, line, request)));
    } catch (error) {
      checkpoint();
      throw error;
    } finally {
      await Promise.resolve(backend?.close()).finally(leave);
    }
  }

  /** Whether, before the reply comes, patience has run out and another job wants the turn. */
  async #mustGiveWay(reply: Promise<unknown>, patienceMs: number): Promise<boolean> {
    const replied = new AbortController();
    const end = (): void => replied.abort();
    reply.then(end, end);
    if (patienceMs > 0) await sleep(patienceMs, undefined, { signal: replied.signal }).catch(() => {});
    await this.#turns.contested(replied.signal);
    return !replied.signal.aborted;
  }

  async #enter(chain: Chain): Promise<KeyCache> {
    if (this.#pool.broken) {
      await this.#pool.close();
      [this.#pool, this.#keyCache] = [new Pool(this.#options.threads, this.#options.kernels), undefined];
    }
    this.#pool.reset();
    if (this.#keyCache?.ringDimension !== chain.ringDimension) {
      this.#keyCache = undefined;
      this.#keyCache = await KeyCache.enter(this.#pool, chain);
    }
    return this.#keyCache;
  }
}
