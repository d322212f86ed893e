// A worker thread. It keeps no ciphertexts of its own: they all lie in the memory that it shares.

import { getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { fillTwiddles, Ring } from "@blindrank/ckks";
import { EncryptedMachine } from "../../evaluator/encrypted/machine.ts";
import { encoderOf } from "../../evaluator/encrypted/plaintexts.ts";
import { loadCiphertext, loadKey, unloadCiphertext } from "../../evaluator/encrypted/transfer.ts";
import { BlockList, Workspace } from "../../evaluator/encrypted/workspace.ts";
import { run } from "../../evaluator/program.ts";
import { programOf } from "../../planner/tasks.ts";
import { clocked } from "./kernel-clock.ts";
import { loaderOf } from "./kernels.ts";
import type { Orders, Reply, WorkerData } from "./orders.ts";
import { stop, ThreadTeam } from "./signals.ts";

/** Enough for the thread that answers requests to get a core at once, when all are at work. */
const NICENESS = 5;
const LOWEST_PRIORITY = 19;

// Only on Linux is a priority a thread's own, and not the whole process's.
try {
  if (process.platform === "linux") setPriority(Math.min(LOWEST_PRIORITY, getPriority() + NICENESS));
} catch {
  // A sandbox may forbid it, and the work is the same without.
}

const { memory, signals, kernels: kind } = workerData as WorkerData;
const kernels = clocked(await loaderOf(kind)(memory));
let ring: Ring;
let job: Parameters<Orders["prepare"]>[0];

const orders: Orders = {
  enterRing({ chain, twiddles, terms, seat }) {
    for (let limb = seat.member; limb < twiddles.length; limb += seat.size) {
      fillTwiddles(kernels, chain.ringDimension, chain.primes[limb], twiddles[limb]);
    }
    ring = new Ring(chain, kernels, memory, twiddles, terms);
    // Now, while the client makes its keys.
    encoderOf(chain.ringDimension);
  },
  loadKey: ({ packed, digits, seat }) => loadKey(ring, packed, digits, seat),
  async loadCiphertext({ packed, pair, sum, seat }) {
    await loadCiphertext(ring, packed, pair, seat);
    for (let limb = seat.member; sum && limb < pair[0].length; limb += seat.size) {
      for (const half of [0, 1]) ring.add(sum[half][limb], sum[half][limb], pair[half][limb], limb);
    }
  },
  unloadCiphertext: ({ pair, scale }) => unloadCiphertext(ring, pair, scale),
  clear({ blocks, seat }) {
    // In runs, so that two threads do not fault on one huge page.
    const share = Math.ceil(blocks.length / seat.size);
    for (const block of blocks.slice(seat.member * share, (seat.member + 1) * share)) ring.sum(block, 0, {});
  },
  prepare(order) {
    job = order;
  },
  run({ task, team, seat, named, workspace }) {
    const space = new Workspace(ring, new ThreadTeam(signals, team, seat.size, seat.member), new BlockList(workspace));
    run(programOf(job.setting, task), new EncryptedMachine(space, job.keys, named));
  },
};

async function obey(name: keyof Orders, order: never, memoryBytes: number): Promise<Reply> {
  try {
    // Another thread may have grown the memory, and this one only learns of it by asking. That makes every thread
    // replace its buffer, whose size then counts towards its next collection.
    if (memory.buffer.byteLength < memoryBytes) memory.grow(0);
    return { value: await orders[name](order) };
  } catch (error) {
    stop(signals);
    const { name, message } = error as Error;
    return { error: { name, message } };
  }
}

parentPort?.on("message", async ([name, order, memoryBytes]: [keyof Orders, never, number]) => {
  const reply = await obey(name, order, memoryBytes);
  // A ciphertext moves, uncopied.
  const body: Uint8Array | undefined = Object(Object(reply).value).body;
  parentPort?.postMessage(reply, body ? [body.buffer as ArrayBuffer] : []);
});
