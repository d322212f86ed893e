// One question's way to a server and back.
import { type BlindrankError, type Plan, throwIfCancelled } from "@blindrank/shared-protocol";
import type { KeySet } from "./keys/key-set.ts";
import { checkPlan } from "./plan-check.ts";
import type { Question } from "./question.ts";
import { unwrap } from "./transport/link.ts";
import type { Remote } from "./transport/remote.ts";

/** A server that is short of room may drop an upload before the job that needs it. */
const ATTEMPTS = 2;

export interface Progress {
  readonly stage: "keys" | "encrypt" | "evaluate" | "decrypt";
  /** Of this stage, from 0 to 1. */
  readonly fraction: number;
}

export interface RunOptions {
  /** Stops the job, on the server too. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** An answer, and what it took. Keys that the server already had count for nothing. */
export interface Report<Answer> {
  readonly result: Answer;
  readonly parameters: { readonly ringDimension: number; readonly logQP: number; readonly depth: number };
  readonly seconds: Readonly<Record<"keygen" | "encrypt" | "evaluate" | "decrypt", number>>;
  readonly bytes: Readonly<Record<"keys" | "input" | "result", number>>;
  readonly kernels: string;
  readonly threads: number;
}

/** What making some blobs took, without sending them. */
interface Tally {
  seconds: number;
  bytes: number;
}

/** Sends each blob as soon as it is made, so that only one is in memory at a time. */
async function send(
  blobs: AsyncIterable<Uint8Array>,
  upload: (blob: Uint8Array) => Promise<unknown>,
  tally: Tally,
  onSent: (count: number) => void,
): Promise<void> {
  let [start, count] = [performance.now(), 0];
  onSent(0);
  for await (const blob of blobs) {
    tally.seconds += (performance.now() - start) / 1000;
    tally.bytes += blob.length;
    await upload(blob);
    onSent(++count);
    start = performance.now();
  }
}

export async function runJob<Answer>(
  remote: Remote,
  keys: KeySet,
  question: Question<Answer>,
  { signal, onProgress }: RunOptions,
): Promise<Report<Answer>> {
  const report = (stage: Progress["stage"], fraction: number): void => {
    throwIfCancelled(signal);
    onProgress?.({ stage, fraction });
  };
  const { request } = question;
  const plan: Plan = checkPlan(await remote.plan(request));

  const [keygen, encrypt] = [0, 1].map((): Tally => ({ seconds: 0, bytes: 0 }));

  async function evaluate(attempt: number): ReturnType<Remote["evaluate"]> {
    const ciphertexts = question.encrypt(plan, keys);
    const inputs: string[] = [];
    const missing = await remote.missingKeys(keys.id, plan);
    const uploadKey = (key: Uint8Array): Promise<void> => remote.uploadKey(keys.id, key);
    await send(keys.evaluationKeys(plan, missing), uploadKey, keygen, (sent) =>
      report("keys", missing.length ? sent / missing.length : 1),
    );
    const { groups, parts } = plan.input.layout;
    const uploadInput = async (input: Uint8Array): Promise<number> => inputs.push(await remote.upload(input));
    await send(ciphertexts, uploadInput, encrypt, () => report("encrypt", inputs.length / (groups * parts)));
    try {
      return await remote.evaluate({ request, keySet: keys.id, inputs }, (fraction) => report("evaluate", fraction));
    } catch (error) {
      const dropped = ["MISSING_KEYS", "NOT_FOUND"].includes((unwrap(error) as BlindrankError).code);
      if (dropped && attempt < ATTEMPTS) return evaluate(attempt + 1);
      throw error;
    }
  }

  const outcome = await evaluate(1);
  report("evaluate", 1);
  const start = performance.now();
  const result = await question.decrypt(plan, keys, outcome.result);
  const decrypt = (performance.now() - start) / 1000;
  report("decrypt", 1);
  return {
    result,
    parameters: { ringDimension: plan.ringDimension, logQP: plan.logQP, depth: plan.depth },
    seconds: { keygen: keygen.seconds, encrypt: encrypt.seconds, evaluate: outcome.seconds, decrypt },
    bytes: { keys: keygen.bytes, input: encrypt.bytes, result: outcome.result.length },
    kernels: plan.kernels,
    threads: plan.threads,
  };
}
