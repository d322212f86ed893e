import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { blockBytes } from "@blindrank/ckks";
import {
  BlindrankError,
  checkRequest,
  type Plan,
  type Request,
  resultFormat,
  throwIfCancelled,
  validate,
} from "@blindrank/shared-protocol";
import { z } from "zod";
import { describe } from "../planner/describe.ts";
import { MAX_THREADS } from "../planner/memory.ts";
import { type Design, designRequest, MAX_HEAP_BYTES } from "../planner/planner.ts";
import { compileModel, type Model, type Scorer } from "../statistics/models.ts";
import { Pool } from "./pool.ts";
import { Residence } from "./residence.ts";
import { execute } from "./schedule.ts";
import { checkInputs, selectKeys } from "./supplies.ts";
import { ThreadedBackend } from "./threaded.ts";
import { Turns } from "./turns.ts";

const CACHED_DESIGNS = 64;

export interface EngineOptions {
  /** By default, one for each core. */
  readonly threads?: number;
  /** For expanded keys and ciphertexts; 2 GiB by default. What does not fit waits in the temporary folder. */
  readonly memoryBytes?: number;
  /** Models that clients may have their samples scored by. */
  readonly models?: Readonly<Record<string, Model>>;
}

const optionsSchema = z.object({
  threads: z.int().min(1).max(MAX_THREADS).default(Math.min(MAX_THREADS, availableParallelism())),
  memoryBytes: z
    .number()
    .min(0)
    .max(MAX_HEAP_BYTES)
    .default(2 ** 31),
});

export interface Job {
  readonly request: Request;
  /** Evaluation keys. Passing the same arrays as in the last job saves expanding them again, so never change one. */
  readonly keys: readonly Uint8Array[];
  readonly inputs: readonly Uint8Array[];
}

export interface JobOptions {
  readonly signal?: AbortSignal;
  /** Called with 0 when the job's turn has come, and then with fractions up to 1. */
  readonly onProgress?: (fraction: number) => void;
}

export interface Outcome {
  readonly result: Uint8Array;
  /** From the input ciphertexts to the result, without the expansion of keys. */
  readonly seconds: number;
}

/** Plans and evaluates queries with public keys alone. Jobs take turns, and each uses all the threads. */
export class Engine {
  readonly #options: z.output<typeof optionsSchema>;
  readonly #scorers: ReadonlyMap<string, Scorer>;
  readonly #designs = new Map<string, Design>();
  readonly #closing = new AbortController();
  #pool: Pool;
  readonly #unitSeconds: Promise<number>;
  #residence: Residence | undefined;
  readonly #turns = new Turns();

  constructor(options: EngineOptions = {}) {
    this.#options = validate(
      optionsSchema,
      options,
      "INVALID_INPUT",
      (fault) => `An option is not valid (${fault}). Correct it.`,
    );
    this.#scorers = new Map(
      Object.entries(options.models ?? {}).map(([name, model]) => [name, compileModel(name, model)]),
    );
    this.#pool = new Pool(this.#options.threads);
    this.#unitSeconds = this.#pool.ask(0, "calibrate", undefined);
    // A failure reaches whoever awaits it, and must not end the process if nobody does.
    this.#unitSeconds.catch(() => {});
    setMaxListeners(0, this.#closing.signal);
  }

  async plan(request: Request): Promise<Plan> {
    return describe(this.#design(request), { ...this.#options, unitSeconds: await this.#unitSeconds });
  }

  async evaluate({ request, keys, inputs }: Job, { signal, onProgress }: JobOptions = {}): Promise<Outcome> {
    const design = this.#design(request);
    const supplies = { keys: selectKeys(design, keys), inputs: checkInputs(design, inputs) };
    const signals = signal ? [signal, this.#closing.signal] : [this.#closing.signal];
    const checkpoint = (): void => signals.forEach(throwIfCancelled);
    const interrupt = (): void => this.#pool.stop();
    const release = await this.#turns.take(signals);
    for (const each of signals) each.addEventListener("abort", interrupt);
    try {
      await this.#unitSeconds;
      onProgress?.(0);
      return await this.#run(design, supplies, checkpoint, onProgress);
    } catch (error) {
      checkpoint();
      throw error;
    } finally {
      for (const each of signals) each.removeEventListener("abort", interrupt);
      release();
    }
  }

  /** Cancels the jobs under way, and ends the threads. */
  async close(): Promise<void> {
    this.#closing.abort();
    const release = await this.#turns.take([]);
    await this.#pool.close();
    release();
  }

  #design(value: Request): Design {
    const request = checkRequest(value);
    const key = JSON.stringify(request);
    const design =
      this.#designs.get(key) ??
      designRequest(request, "model" in request.input ? this.#scorer(request.input.model) : undefined);
    this.#designs.delete(key);
    this.#designs.set(key, design);
    const [oldest] = this.#designs.keys();
    if (this.#designs.size > CACHED_DESIGNS) this.#designs.delete(oldest);
    return design;
  }

  #scorer(name: string): Scorer {
    const scorer = this.#scorers.get(name);
    if (scorer) return scorer;
    throw new BlindrankError(
      "NOT_FOUND",
      `The server has no model ${JSON.stringify(name)}. Ask its operator for the name.`,
    );
  }

  async #enter({ chain }: Design): Promise<Residence> {
    if (this.#pool.broken) {
      await this.#pool.close();
      [this.#pool, this.#residence] = [new Pool(this.#options.threads), undefined];
    }
    this.#pool.reset();
    if (this.#residence?.ringDimension !== chain.ringDimension) {
      this.#residence = undefined;
      this.#residence = await Residence.enter(this.#pool, chain);
    }
    return this.#residence;
  }

  async #run(
    design: Design,
    supplies: { keys: ReturnType<typeof selectKeys>; inputs: ReturnType<typeof checkInputs> },
    checkpoint: () => void,
    onProgress: JobOptions["onProgress"],
  ): Promise<Outcome> {
    const residence = await this.#enter(design);
    const keys = await residence.hold(supplies.keys, checkpoint);
    const budget = this.#options.memoryBytes / blockBytes(residence.ringDimension);
    const backend = new ThreadedBackend(this.#pool, residence, {
      design,
      keys,
      inputs: supplies.inputs,
      budget,
      checkpoint,
    });
    try {
      const start = performance.now();
      const { results, answers } = await execute(design, backend, onProgress);
      return {
        result: resultFormat.encode({ ciphertexts: results, answers }),
        seconds: (performance.now() - start) / 1000,
      };
    } finally {
      await backend.close();
    }
  }
}
