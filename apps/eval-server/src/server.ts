import { type AddressInfo, isIPv6 } from "node:net";
import { checkEngineOptions, Planning, Processor } from "@blindrank/server-engine/hosting";
import { BlindrankError } from "@blindrank/shared-protocol";
import type { FastifyInstance } from "fastify";
import { isWeak, WEAK_TOKEN } from "./access/strength.ts";
import { DEFAULT_OWNER, Tokens } from "./access/tokens.ts";
import type { Coordinator } from "./cluster/coordinator.ts";
import { Collections } from "./collections/collections.ts";
import { CollectionTable } from "./collections/table.ts";
import { Datasets } from "./datasets.ts";
import { EncryptedEntries } from "./encrypted-entries/encrypted-entries.ts";
import { FormEntries } from "./forms/entries.ts";
import { Forms } from "./forms/forms.ts";
import { readPage } from "./http/page.ts";
import { Queue } from "./jobs/queue.ts";
import { JobRecords } from "./jobs/records.ts";
import { Runner } from "./jobs/runner.ts";
import { Monitor } from "./monitor.ts";
import { checkOptions, type ServerOptions, type Settings } from "./options.ts";
import { Reveals } from "./reveals/reveals.ts";
import { serviceFor } from "./routes.ts";
import { explainStorage } from "./storage/faults.ts";
import { openStorage, type Storage } from "./storage/storage.ts";

const SWEEP_MS = 10 * 60_000;
/** How long requests under way get to finish when the server closes. */
const DRAIN_MS = 5000;

export interface Server {
  readonly url: string;
  /** The token that was given, or that this first start made. Stored ones cannot be shown again. */
  readonly token: string | undefined;
  /** A new token for the owner "default", if that owner has one. It is not stored, and ends with this run. */
  lendToken(): string | undefined;
  /** Lets the requests under way finish. The job under way runs again at the next start. */
  close(): Promise<void>;
}

/** Loaded only when it is wanted, since BullMQ is slow to load. */
async function openCoordinator(url: string, storage: Storage, { log }: Monitor): Promise<Coordinator> {
  const [{ connectRedis }, { Flows }, { Coordinator }] = await Promise.all([
    import("./cluster/redis.ts"),
    import("./cluster/flows.ts"),
    import("./cluster/coordinator.ts"),
  ]);
  return new Coordinator(storage, new Flows(await connectRedis(url, log), log));
}

async function listen(app: FastifyInstance, { port, host }: Settings): Promise<string> {
  try {
    await app.listen({ port, host });
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code === "EADDRINUSE" ? "it is in use" : (cause as Error).message;
    throw new BlindrankError(
      "UNREACHABLE",
      `Cannot listen on ${host}, port ${port}: ${reason}. Choose another port or host.`,
      { cause },
    );
  }
  return `http://${isIPv6(host) ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
}

async function drain(app: FastifyInstance): Promise<void> {
  // Connections that fall idle meanwhile are not closed by themselves.
  const idle = setInterval(() => app.server.closeIdleConnections(), 20);
  const deadline = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
  await app.close();
  clearInterval(idle);
  clearTimeout(deadline);
}

/** `opened` gets a way to close each part, in the order that they were opened. */
async function assemble(options: ServerOptions, opened: (() => unknown)[]): Promise<Omit<Server, "close">> {
  const settings = checkOptions(options);
  const engineOptions = checkEngineOptions({ ...options, memoryBytes: settings.memoryBytes });
  // First, so that their threads start while the rest is opened.
  const planning = new Planning(engineOptions);
  planning.warm();
  const processor = settings.redis === undefined ? new Processor(engineOptions) : undefined;
  const endThreads = (): Promise<unknown> => Promise.all([processor?.close(), planning.close()]);
  opened.push(endThreads);
  const monitor = new Monitor(settings.logLevel, options.onError);
  const storage = openStorage(settings.data, settings.storageBytes);
  opened.push(() => storage.close());
  const coordinator =
    settings.redis === undefined ? undefined : await openCoordinator(settings.redis, storage, monitor);
  const executor = (coordinator ?? processor) as Coordinator | Processor;
  // Here too, since a job must end before the storage closes.
  opened.push(() => Promise.all([coordinator?.close(), endThreads()]));

  const [tokens, records] = [new Tokens(storage.database, settings.token), new JobRecords(storage)];
  const formEntries = new FormEntries(storage.database);
  const maskedOf = (collection: string): Promise<Uint8Array> => formEntries.masked(collection);
  const jobParts = { storage, records, planning, executor, monitor, maskedOf, refreshSeconds: settings.refreshSeconds };
  const runner = new Runner(jobParts);
  const hasOwnersBesides = (owner: string): boolean => tokens.hasOwnersBesides(owner);
  const queue = new Queue(jobParts, runner, { ...settings, hasOwnersBesides });
  const table = new CollectionTable(storage.database, tokens);
  const [encryptedEntries, forms] = [new EncryptedEntries(storage, table, queue), new Forms(storage, table, queue)];
  const collections = new Collections(storage, table, { "encrypted entries": encryptedEntries, form: forms });
  const datasets = new Datasets(storage, planning, settings);
  const reveals = new Reveals({ ...jobParts, runner, tokens, table, collections, limits: settings });
  const parts = { storage, queue, datasets, collections, encryptedEntries, forms, reveals, coordinator };
  monitor.gauge("blindrank_jobs_waiting", "Jobs that wait or run", () => records.waiting);
  monitor.gauge("blindrank_stored_bytes", "Bytes in blobs", () => storage.blobs.totalBytes);

  const sweep = async (): Promise<void> => {
    records.sweep();
    await storage.blobs.sweep();
    encryptedEntries.afterSweep();
    storage.database.emptyLog();
  };
  let sweeping = sweep().catch(monitor.onError);
  await sweeping;
  const sweeper = setInterval(() => {
    sweeping = sweeping.then(sweep).catch(monitor.onError);
  }, SWEEP_MS).unref();
  opened.push(() => {
    clearInterval(sweeper);
    return sweeping;
  });

  // Only now, so that the threads start while it loads.
  const { createApp } = await import("./http/app.ts");
  const app = await createApp({
    ...settings,
    hosts: [settings.host, ...settings.hosts],
    page: settings.page === undefined ? undefined : await readPage(settings.page),
    monitor,
    identify: (token) => coordinator?.identify(token) ?? tokens.identify(token),
    serviceFor: (caller, broken) => serviceFor(parts, caller, broken),
  });
  opened.push(() => Promise.all([reveals.stop(), runner.stop(), drain(app)]));
  const url = await listen(app, settings);
  // Last, so that a start that fails does not make a token that nobody was shown.
  const token = settings.token ?? (tokens.everMade ? undefined : tokens.add(DEFAULT_OWNER));
  if (settings.token && isWeak(settings.token)) monitor.log.warn({ advice: WEAK_TOKEN }, "weak token");
  runner.wake();
  monitor.log.info({ url, waiting: records.waiting }, "listening");
  return { url, token, lendToken: () => tokens.lend() };
}

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const opened: (() => unknown)[] = [];
  let closing: Promise<void> | undefined;
  const closeAll = async (): Promise<void> => {
    for (const close of opened.reverse()) await close();
  };
  const close = (): Promise<void> => {
    closing ??= closeAll();
    return closing;
  };
  try {
    return { ...(await assemble(options, opened)), close };
  } catch (error) {
    await close();
    throw explainStorage(error);
  }
}
