import type { Engine } from "@blindrank/server-engine";
import {
  BlindrankError,
  type CheckedRequest,
  type Chunk,
  evaluationKeyFormat,
  type JobStatus,
  type KeySpec,
  keyName,
  type Plan,
  type Service,
} from "@blindrank/shared-protocol";
import { BlobStore, footprintOf } from "./blobs.ts";
import { Jobs } from "./jobs.ts";

/** Keeps everything in memory, so a restart loses only what clients can send again. */
export class MemoryService implements Service {
  readonly #engine: Engine;
  readonly #capacity: number;
  readonly #blobs: BlobStore;
  readonly #jobs: Jobs;
  /** From a key set and a key's name to the key's blob, and back. A blob is a key of one set at most. */
  readonly #keyHashes = new Map<string, string>();
  readonly #keyNames = new Map<string, string>();

  constructor(engine: Engine, capacity: number, onError: (error: unknown) => void) {
    this.#engine = engine;
    this.#capacity = capacity;
    this.#blobs = new BlobStore(capacity, (hash) => this.#unregister(hash));
    this.#jobs = new Jobs(engine, capacity, onError);
  }

  async plan(request: CheckedRequest): Promise<Plan> {
    const plan = await this.#engine.plan(request);
    const bytes = footprintOf(plan);
    if (bytes <= this.#capacity) return plan;
    const [needed, room] = [Math.ceil(bytes / 1e6), Math.floor(this.#capacity / 1e6)];
    throw new BlindrankError(
      "TOO_LARGE",
      `The job uploads ${needed} MB, and this server stores ${room} MB. Ask for less, or give it more storage.`,
    );
  }

  async putChunk(chunk: Chunk): Promise<{ received: number }> {
    return { received: this.#blobs.put(chunk) };
  }

  async missingKeys(keySet: string, ringDimension: number, keys: readonly KeySpec[]): Promise<KeySpec[]> {
    return keys.filter((spec) => !this.#key(keySet, ringDimension, spec));
  }

  async registerKey(keySet: string, hash: string): Promise<void> {
    const { ringDimension, spec } = evaluationKeyFormat.decode(this.#blob(hash));
    const name = `${keySet} ${keyName(ringDimension, spec)}`;
    this.#unregister(hash);
    this.#unregister(this.#keyHashes.get(name) ?? hash);
    this.#keyHashes.set(name, hash);
    this.#keyNames.set(hash, name);
  }

  async submit(request: CheckedRequest, keySet: string, inputs: readonly string[]): Promise<{ job: string }> {
    const plan = await this.plan(request);
    const keys = plan.keys.flatMap((spec) => this.#key(keySet, plan.ringDimension, spec) ?? []);
    // The engine names a key that is missing, as the job's failure.
    return { job: this.#jobs.submit({ request, keys, inputs: inputs.map((hash) => this.#blob(hash)) }) };
  }

  status(job: string, waitMs: number): Promise<JobStatus> {
    return this.#jobs.status(job, waitMs);
  }

  async result(job: string, offset: number): Promise<Uint8Array> {
    return this.#jobs.result(job, offset);
  }

  async remove(job: string): Promise<void> {
    this.#jobs.remove(job);
  }

  async close(): Promise<void> {
    this.#jobs.clear();
    await this.#engine.close();
  }

  #key(keySet: string, ringDimension: number, spec: KeySpec): Uint8Array | undefined {
    return this.#blobs.get(this.#keyHashes.get(`${keySet} ${keyName(ringDimension, spec)}`) ?? "");
  }

  #unregister(hash: string): void {
    this.#keyHashes.delete(this.#keyNames.get(hash) ?? "");
    this.#keyNames.delete(hash);
  }

  #blob(hash: string): Uint8Array {
    const bytes = this.#blobs.get(hash);
    if (bytes) return bytes;
    throw new BlindrankError(
      "NOT_FOUND",
      `The server does not hold the upload ${hash}; it may have made room for others. Send it again.`,
    );
  }
}
