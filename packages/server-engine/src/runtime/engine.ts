import { checkRequest, evaluationKeyFormat, keyName, type Plan, type Request } from "@blindrank/shared-protocol";
import { type Blob, checkKeySet, type JobBlobs, missingKey } from "./job/blobs.ts";
import type { Outcome } from "./job/outcome.ts";
import { checkEngineOptions, type EngineOptions, type JobOptions } from "./options.ts";
import { Planning } from "./planning/planning.ts";
import { Processor } from "./threads/processor.ts";

export interface Job {
  readonly request: Request;
  /** Evaluation keys. Passing the same arrays as in the last job saves expanding them again, so never change one. */
  readonly keys: readonly Uint8Array[];
  readonly inputs: readonly Uint8Array[];
}

function blobOf(bytes: Uint8Array): Blob {
  return { id: bytes, read: async () => bytes };
}

/** In the plan's order. Keys that it has no use for are left out. */
function selectKeys({ ringDimension, keys: specs }: Plan, supplied: readonly Uint8Array[]): Omit<JobBlobs, "inputs"> {
  const decoded = supplied.map((bytes) => evaluationKeyFormat.decode(bytes));
  const names = decoded.map((key) => keyName(key.ringDimension, key.spec));
  let keySet: string | undefined;
  const keys = specs.map((spec) => {
    const index = names.indexOf(keyName(ringDimension, spec));
    if (index < 0) throw missingKey(ringDimension, spec);
    keySet ??= decoded[index].keySet;
    checkKeySet("An evaluation key", decoded[index].keySet, keySet);
    return blobOf(supplied[index]);
  });
  return { keys, keySet };
}

/** Plans and evaluates queries with public keys alone. Jobs take turns, and each uses all the threads. */
export class Engine {
  readonly #planning: Planning;
  readonly #processor: Processor;

  constructor(options: EngineOptions = {}) {
    const checked = checkEngineOptions(options);
    this.#planning = new Planning(checked);
    this.#processor = new Processor(checked);
  }

  async plan(request: Request): Promise<Plan> {
    return structuredClone((await this.#planning.plan(checkRequest(request))).plan);
  }

  async evaluate({ request, keys, inputs }: Job, options: JobOptions = {}): Promise<Outcome> {
    const { plan, schedule } = await this.#planning.plan(checkRequest(request));
    return this.#processor.evaluate(schedule, { ...selectKeys(plan, keys), inputs: inputs.map(blobOf) }, options);
  }

  /** Cancels the jobs under way, and ends the threads. */
  async close(): Promise<void> {
    await Promise.all([this.#planning.close(), this.#processor.close()]);
  }
}
