import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { createMemory } from "@blindrank/ckks";
import { BlindrankError } from "@blindrank/shared-protocol";
import type { KernelKind } from "./kernels.ts";
import type { Orders, Reply, Seat, WorkerData } from "./orders.ts";
import { createSignals, stop } from "./signals.ts";

/** By name, so that it is the built file even when this one runs from source. */
const WORKER_PATH = createRequire(import.meta.url).resolve("@blindrank/server-engine/worker-thread");
/** Workers make little garbage that lives, and a small nursery keeps the process small. */
const NURSERY_MB = 8;

type Order<Name extends keyof Orders> = Parameters<Orders[Name]>[0];
type Answer<Name extends keyof Orders> = Awaited<ReturnType<Orders[Name]>>;

function errorOf({ name, message }: { name: string; message: string }): Error {
  if (name !== "CkksError") return Object.assign(new Error(message), { name });
  return new BlindrankError("INVALID_MESSAGE", `A key or ciphertext is damaged: ${message}. Make it again.`);
}

/** Waits for all, so that no thread is still at work, and then throws the error that made the others stop. */
export async function settle<Value>(work: readonly Promise<Value>[]): Promise<Value[]> {
  const outcomes = await Promise.allSettled(work);
  const errors = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason as Error] : []));
  if (errors.length > 0) throw errors.find(({ name }) => name !== "Stopped") ?? errors[0];
  return outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
}

/** Worker threads on one shared memory. Each takes one order at a time. An idle pool does not keep the process alive. */
export class Pool {
  readonly memory: WebAssembly.Memory = createMemory(true);
  readonly size: number;
  readonly #signals = createSignals();
  readonly #workers: Worker[];
  readonly #waiting: (((reply: Reply) => void) | undefined)[] = [];
  #broken: Error | undefined;

  constructor(size: number, kernels: KernelKind) {
    this.size = size;
    const workerData: WorkerData = { memory: this.memory, signals: this.#signals, kernels };
    this.#workers = Array.from({ length: size }, (_, thread) => {
      const worker = new Worker(WORKER_PATH, {
        workerData,
        execArgv: [],
        resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
      });
      worker.on("message", (reply: Reply) => this.#waiting[thread]?.(reply));
      worker.on("error", (error) => this.#break(error));
      worker.on("exit", () => this.#break(new Error("A worker thread has ended.")));
      worker.unref();
      return worker;
    });
  }

  get broken(): boolean {
    return this.#broken !== undefined;
  }

  ask<Name extends keyof Orders>(thread: number, name: Name, order: Order<Name>): Promise<Answer<Name>> {
    if (this.#broken) return Promise.reject(this.#broken);
    const worker = this.#workers[thread];
    return new Promise((resolve, reject) => {
      this.#waiting[thread] = (reply) => {
        this.#waiting[thread] = undefined;
        worker.unref();
        if ("error" in reply) reject(errorOf(reply.error));
        else resolve(reply.value as Answer<Name>);
      };
      worker.ref();
      worker.postMessage([name, order, this.memory.buffer.byteLength]);
    });
  }

  async askAll<Name extends keyof Orders>(name: Name, order: (seat: Seat) => Order<Name>): Promise<void> {
    await settle(this.#workers.map((_, member) => this.ask(member, name, order({ size: this.size, member }))));
  }

  /** Interrupts the tasks under way. */
  stop(): void {
    stop(this.#signals);
  }

  /** Only while no thread is at work. */
  reset(): void {
    this.#signals.fill(0);
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }

  #break(error: Error): void {
    this.#broken ??= error;
    this.stop();
    for (const answer of this.#waiting) answer?.({ error: this.#broken });
  }
}
