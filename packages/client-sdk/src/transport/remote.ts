import {
  BlindrankError,
  CHUNK_BYTES,
  jobStatusSchema,
  type KeySpec,
  type Plan,
  type Request,
  toHex,
  validate,
} from "@blindrank/shared-protocol";
import type { Api } from "./link.ts";

/** How long the server may hold a status request back, and so how often progress moves. */
const POLL_MS = 250;
/** No job's result comes near this. */
const MAX_RESULT_BYTES = 2 ** 31;

function confused(fault: string): string {
  return `The server's reply makes no sense (${fault}). Check that it runs the same release of blindrank.`;
}

/** The server's routes, as the steps of one job. */
export class Remote {
  readonly #api: Api;
  readonly #options: { signal?: AbortSignal };

  constructor(api: Api, signal: AbortSignal | undefined) {
    this.#api = api;
    this.#options = { signal };
  }

  plan(request: Request): Promise<unknown> {
    return this.#api.plan.query({ request }, this.#options);
  }

  missingKeys(keySet: string, { ringDimension, keys }: Plan): Promise<KeySpec[]> {
    return this.#api.keys.missing.query({ keySet, ringDimension, keys }, this.#options);
  }

  /** Answers the hash by which the server knows the bytes. */
  async upload(bytes: Uint8Array): Promise<string> {
    const hash = toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)));
    for (let offset = 0; offset < bytes.length; ) {
      const chunk = { hash, size: bytes.length, offset, bytes: bytes.subarray(offset, offset + CHUNK_BYTES) };
      const { received } = await this.#api.blobs.put.mutate(chunk, this.#options);
      if (!(received > offset))
        throw new BlindrankError("BUSY", "The server dropped an upload to make room. Try again.");
      offset = received;
    }
    return hash;
  }

  async uploadKey(keySet: string, bytes: Uint8Array): Promise<void> {
    await this.#api.keys.register.mutate({ keySet, hash: await this.upload(bytes) }, this.#options);
  }

  async evaluate(
    submission: { request: Request; keySet: string; inputs: string[] },
    onProgress: (fraction: number) => void,
  ): Promise<{ result: Uint8Array; seconds: number }> {
    // Without the signal: a job that has been submitted can only be stopped by its id.
    const { job } = await this.#api.jobs.submit.mutate(submission);
    try {
      for (;;) {
        const reply = await this.#api.jobs.status.query({ job, waitMs: POLL_MS }, this.#options);
        const status = validate(jobStatusSchema, reply, "INVALID_MESSAGE", confused);
        if (status.state === "failed") throw new BlindrankError(status.error.code, status.error.message);
        if (status.state !== "done") onProgress(status.progress);
        else if (status.size > MAX_RESULT_BYTES)
          throw new BlindrankError("INVALID_MESSAGE", confused("the result is too large"));
        else return { result: await this.#download(job, status.size), seconds: status.seconds };
      }
    } finally {
      // Before any decryption, so that the server cannot tell from this call how that went.
      await this.#api.jobs.remove.mutate({ job }, { signal: AbortSignal.timeout(8 * POLL_MS) }).catch(() => {});
    }
  }

  async #download(job: string, size: number): Promise<Uint8Array> {
    const result = new Uint8Array(size);
    for (let offset = 0; offset < size; ) {
      const chunk = await this.#api.jobs.result.query({ job, offset }, this.#options);
      if (!(chunk instanceof Uint8Array) || chunk.length === 0 || offset + chunk.length > size) {
        throw new BlindrankError("INVALID_MESSAGE", confused("the result has another size than it said"));
      }
      result.set(chunk, offset);
      offset += chunk.length;
    }
    return result;
  }
}
