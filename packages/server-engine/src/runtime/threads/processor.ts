import { setMaxListeners } from "node:events";
import { blockBytes, type Chain } from "@blindrank/ckks";
import { inputFormat, throwIfCancelled } from "@blindrank/shared-protocol";
import { familyOf } from "../../circuit/context.ts";
import { stepsOf } from "../../evaluator/program.ts";
import { type Task, traceTask } from "../../planner/tasks.ts";
import type { WorkSetting } from "../distributed/dispatch.ts";
import { type Blob, inputReader, type JobBlobs } from "../job/blobs.ts";
import { conclude, type Outcome } from "../job/outcome.ts";
import type { Schedule } from "../job/schedule.ts";
import type { CheckedOptions, JobOptions } from "../options.ts";
import { ThreadedBackend, type ThreadedJob } from "./backend.ts";
import { KeyCache } from "./key-cache.ts";
import { Pool } from "./pool.ts";
import { Turns } from "./turns.ts";

/** This machine's threads and memory. Jobs and tasks take turns, and each uses all the threads. */
export class Processor {
  readonly #options: Pick<CheckedOptions, "threads" | "kernels" | "memoryBytes">;
  readonly #closing = new AbortController();
  readonly #turns = new Turns();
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
    return this.#inTurn(schedule, blobs.keys, input, options, (backend) =>
      conclude(schedule, backend, blobs, options.onProgress),
    );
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
      const steps = stepsOf(traceTask(setting, task).program(), "write");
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

  /** Cancels what is under way, and ends the threads. */
  async close(): Promise<void> {
    this.#closing.abort();
    const release = await this.#turns.take([]);
    await this.#pool.close();
    release();
  }

  async #inTurn<Result>(
    setting: WorkSetting,
    keyBlobs: readonly Blob[],
    input: ThreadedJob["input"],
    { signal, onProgress }: JobOptions,
    work: (backend: ThreadedBackend) => Promise<Result>,
  ): Promise<Result> {
    const signals = signal ? [signal, this.#closing.signal] : [this.#closing.signal];
    const checkpoint = (): void => signals.forEach(throwIfCancelled);
    const interrupt = (): void => this.#pool.stop();
    const release = await this.#turns.take(signals);
    for (const each of signals) each.addEventListener("abort", interrupt);
    let backend: ThreadedBackend | undefined;
    try {
      onProgress?.(0);
      const keyCache = await this.#enter(setting.chain);
      const keys = await keyCache.hold(setting.specs, keyBlobs, checkpoint);
      const budget = this.#options.memoryBytes / blockBytes(keyCache.ringDimension);
      backend = new ThreadedBackend(this.#pool, keyCache, { setting, keys, input, budget, checkpoint });
      return await work(backend);
    } catch (error) {
      checkpoint();
      throw error;
    } finally {
      for (const each of signals) each.removeEventListener("abort", interrupt);
      await Promise.resolve(backend?.close()).finally(release);
    }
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
