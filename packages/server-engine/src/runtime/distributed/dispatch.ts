// A job whose tasks run on other machines. Each write is a blob of its own, and whoever reads a value adds them up.

import { setImmediate as breathe } from "node:timers/promises";
import { inputFormat, type KeySpec, type PackedCiphertext } from "@blindrank/shared-protocol";
import { stepsOf } from "../../evaluator/program.ts";
import { programOf, type Setting, type Task } from "../../planner/tasks.ts";
import { type Blob, inputReader, type JobBlobs } from "../job/blobs.ts";
import type { Backend } from "../job/execute.ts";
import { conclude, type Outcome } from "../job/outcome.ts";
import type { Schedule } from "../job/schedule.ts";
import type { JobOptions } from "../options.ts";

/** Enough to keep many workers busy, and few enough to hand out at once. */
const TASKS_AT_ONCE = 512;

/** All that a worker needs besides blobs. It survives JSON. */
export interface WorkSetting extends Setting {
  readonly specs: readonly KeySpec[];
}

export interface Order<Item> {
  readonly task: Task;
  readonly reads: ReadonlyMap<string, readonly Item[]>;
  readonly writes: readonly string[];
}

export interface Dispatcher<Item extends Blob> {
  begin(setting: WorkSetting): Promise<void>;
  /** For each order, a blob for each of its writes. */
  run(orders: readonly Order<Item>[], onDone: (count: number) => void): Promise<ReadonlyMap<string, Item>[]>;
  /** Makes a blob that tasks can read. */
  store(bytes: Uint8Array): Promise<Item>;
  /** No later task reads these. */
  release(blobs: readonly Item[]): void;
}

function backendOf<Item extends Blob>(
  schedule: Schedule,
  blobs: JobBlobs<Item>,
  dispatcher: Dispatcher<Item>,
): Backend<PackedCiphertext> {
  const checked = inputReader(schedule, blobs);
  const values = new Map<string, Item[]>();
  let setting: Setting = schedule;

  function orderOf(task: Task): Order<Item> {
    const program = programOf(setting, task);
    const reads = new Map(stepsOf(program, "read").map(({ name }) => [name, values.get(name) ?? []]));
    return { task, reads, writes: [...new Set(stepsOf(program, "write").map(({ name }) => name))] };
  }

  return {
    begin(next) {
      setting = next;
      return dispatcher.begin({ ...next, specs: schedule.specs });
    },
    async load(inputs) {
      for (const { name, index } of inputs) {
        await checked(index);
        values.set(name, [blobs.inputs[index]]);
      }
    },
    async put(name, ciphertext) {
      values.set(name, [
        ...(values.get(name) ?? []),
        await dispatcher.store(inputFormat.encode({ ciphertext, layout: {} })),
      ]);
    },
    async run(tasks, onDone) {
      const orders: Order<Item>[] = [];
      for (const task of tasks.slice(0, TASKS_AT_ONCE)) orders.push(orderOf(await breathe(task)));
      for (const writes of await dispatcher.run(orders, onDone)) {
        for (const [name, blob] of writes) values.set(name, [...(values.get(name) ?? []), blob]);
      }
      return orders.length;
    },
    async unload(name) {
      const [blob] = values.get(name) ?? [];
      return inputFormat.decode(await blob.read()).ciphertext;
    },
    async forget(unwanted) {
      for (const [name, blobs] of values) if (unwanted(name) && values.delete(name)) dispatcher.release(blobs);
    },
  };
}

export async function dispatchJob<Item extends Blob>(
  schedule: Schedule,
  blobs: JobBlobs<Item>,
  dispatcher: Dispatcher<Item>,
  options: JobOptions,
): Promise<Outcome> {
  options.onProgress?.(0);
  return conclude(schedule, backendOf(schedule, blobs, dispatcher), blobs, options);
}
