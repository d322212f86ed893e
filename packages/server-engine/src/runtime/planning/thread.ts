// Planning can take a second, so it has a thread of its own.

import { parentPort, workerData } from "node:worker_threads";
import { blockBytes, createPrivateRing, nttPrimes } from "@blindrank/ckks";
import { BlindrankError } from "@blindrank/shared-protocol";
import { COST_RING } from "../../evaluator/cost.ts";
import { describe } from "../../planner/describe.ts";
import { jobBlocks } from "../../planner/memory.ts";
import { designRequest } from "../../planner/planner.ts";
import type { JobRequest } from "../../query/request.ts";
import { scheduleOf } from "../job/schedule.ts";
import type { CheckedOptions } from "../options.ts";
import { type KernelKind, loaderOf } from "../threads/kernels.ts";
import type { PlannedJob, PlannerReply } from "./planning.ts";

const CALIBRATION_ROUNDS = 30;
/** Fitted to whole jobs. Part of their time waits for memory, which faster kernels do not shorten. */
const [KERNEL_SHARE, MEMORY_SHARE] = [0.85, 0.45];

/** The seconds that this machine takes for one transform at the cost ring. */
async function timeTransform(kind: KernelKind): Promise<number> {
  const chain = { ringDimension: COST_RING, primes: nttPrimes(COST_RING, 1) };
  const { ring, heap } = await createPrivateRing(chain, loaderOf(kind));
  const [block] = heap.allocate(1);
  const times = Array.from({ length: CALIBRATION_ROUNDS }, () => {
    const start = performance.now();
    ring.ntt(block, block, 0);
    return performance.now() - start;
  });
  return Math.min(...times) / 1000;
}

const { scorers, ...options } = workerData as CheckedOptions;
const unitSeconds =
  KERNEL_SHARE * (await timeTransform(options.kernels)) + MEMORY_SHARE * (await timeTransform("wasm"));
const host = { ...options, unitSeconds };

function planOf(request: JobRequest): PlannedJob {
  const name = "model" in request.input ? request.input.model : undefined;
  const scorer = name === undefined ? undefined : scorers.get(name);
  if (name !== undefined && !scorer) {
    throw new BlindrankError(
      "NOT_FOUND",
      `The server has no model ${JSON.stringify(name)}. Ask its operator for the name.`,
    );
  }
  const design = designRequest(request, scorer);
  const { least, busy } = jobBlocks(design, design.keys.specs, host.threads);
  const [leastBytes, busyBytes] = [least, busy].map((blocks) => blocks * blockBytes(design.chain.ringDimension));
  return { plan: describe(design, host), schedule: scheduleOf(design), leastBytes, busyBytes };
}

function reply(request: JobRequest): PlannerReply {
  try {
    return { planned: planOf(request) };
  } catch (error) {
    return error instanceof BlindrankError ? { code: error.code, message: error.message } : { fault: error as Error };
  }
}

parentPort?.on("message", (request: JobRequest) => parentPort?.postMessage(reply(request)));
