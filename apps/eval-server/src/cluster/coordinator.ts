import type { JobOptions, Outcome } from "@blindrank/server-engine";
import {
  type Dispatcher,
  dispatchJob,
  type JobBlobs,
  type Order,
  type PlannedJob,
} from "@blindrank/server-engine/hosting";
import { type Assignment, BlindrankError, type Piece, randomId, throwIfCancelled } from "@blindrank/shared-protocol";
import type { Executor, StoredBlob } from "../jobs/executor.ts";
import type { Account } from "../storage/blobs.ts";
import { Damaged } from "../storage/files.ts";
import { sha256 } from "../storage/hashing.ts";
import type { Storage } from "../storage/storage.ts";
import type { Flows } from "./flows.ts";

/** Where a job's passing values lie. One job runs at a time, and the space is emptied around each. */
const WORK_SPACE = "work in progress";

interface Pending {
  readonly order: Order<StoredBlob>;
  readonly done: (writes: ReadonlyMap<string, StoredBlob>) => void;
  readonly failed: (error: unknown) => void;
}

/** What workers may see of the job that is running. */
interface Session {
  readonly token: string;
  readonly keys: readonly StoredBlob[];
  readonly readable: Set<string>;
  readonly pending: Map<string, Pending>;
  setting: string;
}

function json(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value));
}

/** Runs jobs on workers. Tasks go out through Redis; blobs and results travel over this server's own routes. */
export class Coordinator implements Executor {
  readonly #storage: Storage;
  readonly #flows: Flows;
  #session: Session | undefined;

  constructor(storage: Storage, flows: Flows) {
    this.#storage = storage;
    this.#flows = flows;
    storage.blobs.dropSpace(WORK_SPACE);
  }

  /** A chunk that arrives just as its job ends is refused, since nothing would clear it away. */
  get account(): Account {
    if (!this.#session) throw new BlindrankError("UNAUTHORIZED", "The task's job is over. Drop the task.");
    return { space: WORK_SPACE };
  }

  admits(token: string): boolean {
    return this.#session !== undefined && sha256(token) === sha256(this.#session.token);
  }

  async evaluate(
    schedule: PlannedJob["schedule"],
    jobBlobs: JobBlobs<StoredBlob>,
    { signal, onProgress }: JobOptions,
  ): Promise<Outcome> {
    const { blobs, uploads } = this.#storage;
    const { keys, inputs } = jobBlobs;
    const session: Session = {
      token: randomId(),
      keys,
      readable: new Set([...keys, ...inputs].map(({ id }) => id)),
      pending: new Map(),
      setting: "",
    };
    // A task can write the same bytes under two names, so a blob goes when the last of them does.
    const uses = new Map<string, number>();
    const dispatcher: Dispatcher<StoredBlob> = {
      begin: async (setting) => {
        session.setting = (await uploads.store(this.account, json(setting))).hash;
        this.#keep(session, session.setting);
      },
      run: async (orders, onDone) => {
        const writes = await this.#runStage(session, orders, onDone, signal);
        for (const { id } of writes.flatMap((written) => [...written.values()])) uses.set(id, (uses.get(id) ?? 0) + 1);
        return writes;
      },
      release(released) {
        for (const { id } of released) uses.set(id, (uses.get(id) ?? 0) - 1);
        const unused = released.filter(({ id }) => uses.get(id) === 0);
        // A task that runs twice may still ask for them, and must not take their absence for damage.
        for (const { id } of unused) session.readable.delete(id);
        blobs.drop(unused.map(({ id }) => ({ space: WORK_SPACE, hash: id })));
      },
    };
    this.#session = session;
    try {
      return await dispatchJob(schedule, jobBlobs, dispatcher, onProgress);
    } finally {
      this.#session = undefined;
      blobs.dropSpace(WORK_SPACE);
    }
  }

  describe(task: string): Assignment | null {
    const session = this.#session;
    const order = session?.pending.get(task)?.order;
    if (!session || !order) return null;
    const reads = [...order.reads].map(([name, summands]) => [name, summands.map(({ id }) => id)]);
    return {
      setting: session.setting,
      task: json(order.task),
      keys: session.keys.map(({ id }) => id),
      reads: Object.fromEntries(reads),
    };
  }

  async read(hash: string, offset: number): Promise<Piece> {
    const session = this.#session;
    if (!session?.readable.has(hash))
      throw new BlindrankError("NOT_FOUND", "The running job has no such blob. Drop the task.");
    try {
      return await this.#storage.blobs.piece(hash, offset);
    } catch (error) {
      // A key's own reader knows which key it is, and reports it as missing.
      if (error instanceof Damaged) await session.keys.find(({ id }) => id === hash)?.read();
      throw error;
    }
  }

  /** A task may run twice, if its first worker only seemed dead. The first to finish counts. */
  finish(task: string, writes: Readonly<Record<string, string>>): void {
    const session = this.#session;
    const pending = session?.pending.get(task);
    if (!session || !pending) return;
    const written = pending.order.writes.map((name) => {
      const hash = writes[name] ?? "";
      this.#storage.blobs.sizeOf({ space: WORK_SPACE, hash });
      this.#keep(session, hash);
      return [name, { id: hash, read: () => this.#storage.blobs.read(hash) }] as const;
    });
    session.pending.delete(task);
    pending.done(new Map(written));
  }

  fail(task: string, error: BlindrankError): void {
    this.#session?.pending.get(task)?.failed(error);
  }

  async close(): Promise<void> {
    this.#flows.close();
  }

  #keep(session: Session, hash: string): void {
    session.readable.add(hash);
    this.#storage.blobs.hold(`work ${hash}`, [{ space: WORK_SPACE, hash }]);
  }

  async #runStage(
    { token, pending }: Session,
    orders: readonly Order<StoredBlob>[],
    onDone: (count: number) => void,
    signal: AbortSignal | undefined,
  ): Promise<ReadonlyMap<string, StoredBlob>[]> {
    throwIfCancelled(signal);
    const over = new AbortController();
    const results = orders.map(async (order) => {
      const writes = await new Promise<ReadonlyMap<string, StoredBlob>>((done, failed) =>
        pending.set(randomId(), { order, done, failed }),
      );
      onDone(orders.length - pending.size);
      return writes;
    });
    const failAll = (error: unknown): void => {
      for (const { failed } of pending.values()) failed(error);
    };
    const cancel = (): void => failAll(new BlindrankError("CANCELLED", "The job was cancelled."));
    signal?.addEventListener("abort", cancel);
    this.#flows.offer(() => [...pending.keys()].map((task) => ({ task, token })), over.signal).catch(failAll);
    try {
      return await Promise.all(results);
    } finally {
      signal?.removeEventListener("abort", cancel);
      over.abort();
      pending.clear();
    }
  }
}
