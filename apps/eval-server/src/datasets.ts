import { checkStoredInput, datasetRequest, type Planning } from "@blindrank/server-engine/hosting";
import {
  BlindrankError,
  checkPreferences,
  checkRequest,
  type Dataset,
  edgesOf,
  type InputOf,
  joinHashes,
  type Piece,
  type Plan,
  type Stored,
  storedOf,
} from "@blindrank/shared-protocol";
import { forbidden } from "./access/callers.ts";
import { checkJobLimits, type JobLimits } from "./jobs/admission.ts";
import type { Subject } from "./jobs/subject.ts";
import { datasetEdition, readablePage } from "./listing.ts";
import type { BlobName } from "./storage/blobs.ts";
import { PAGE_SIZE } from "./storage/database.ts";
import type { Storage } from "./storage/storage.ts";

function holderOf(owner: string, id: string): string {
  return `dataset ${owner} ${id}`;
}

/** Encrypted columns. Each holds its sealed manifest, and then its ciphertexts. */
export class Datasets {
  readonly #storage: Storage;
  readonly #planning: Planning;
  readonly #limits: JobLimits;

  constructor(storage: Storage, planning: Planning, limits: JobLimits) {
    this.#limits = limits;
    this.#storage = storage;
    this.#planning = planning;
  }

  async plan(owner: string, terms: InputOf<"datasets.plan">): Promise<Plan> {
    if (terms.input.kind === "samples" || ("batch" in terms.input && terms.input.batch > 1)) {
      throw new BlindrankError(
        "INVALID_INPUT",
        "A dataset is one column of numbers or labels. Upload each on its own.",
      );
    }
    const planned = await this.#planning.plan(datasetRequest(terms, checkPreferences(terms.preferences)));
    // Admitted as its hardest job, so that nothing is stored that could never be asked.
    checkJobLimits(planned, this.#limits);
    const { plan } = planned;
    this.#storage.blobs.checkRoom(owner, plan.bytes.input);
    return plan;
  }

  async create(owner: string, message: InputOf<"datasets.create">): Promise<void> {
    const { id, name, keySet, input, allow, preferences, sealed } = message;
    const inputs = joinHashes(message);
    const { database, blobs } = this.#storage;
    const names = [sealed, ...inputs].map((hash) => ({ space: owner, hash }));
    const isDone = (): boolean => {
      const held = blobs.heldBy(holderOf(owner, id));
      if (held.length > 0 && String(held.map(({ hash }) => hash)) !== String([sealed, ...inputs])) {
        throw new BlindrankError("INVALID_INPUT", "Another dataset has that id. Make a new random one.");
      }
      return held.length > 0;
    };
    if (isDone()) return;
    const stored = storedOf(await this.plan(owner, { input, allow, preferences }));
    if (inputs.length !== stored.layout.parts) {
      throw new BlindrankError(
        "INVALID_MESSAGE",
        `The dataset takes ${stored.layout.parts} ciphertexts, not ${inputs.length}. Encrypt for its plan.`,
      );
    }
    for (const blob of names.slice(1)) {
      blobs.sizeOf(blob);
      checkStoredInput(await blobs.read(blob.hash), stored, keySet);
    }
    database.transaction(() => {
      if (isDone()) return;
      const bytes = names.reduce((sum, blob) => sum + blobs.sizeOf(blob), 0);
      const description: Dataset = { id, name, keySet, input, allow, bytes, created: Date.now() };
      database.run(
        "INSERT INTO datasets VALUES (?, ?, ?, ?)",
        owner,
        id,
        JSON.stringify(description),
        JSON.stringify(stored),
      );
      blobs.hold(holderOf(owner, id), names);
    });
  }

  list(owner: string, { after = "", edition }: InputOf<"datasets.list">): Dataset[] {
    const sql = "SELECT description FROM datasets WHERE owner = ? AND id > ? ORDER BY id LIMIT ?";
    const pageAfter = (id: string): Dataset[] =>
      this.#storage.database
        .all<{ description: string }>(sql, owner, id, PAGE_SIZE)
        .map(({ description }) => JSON.parse(description));
    return readablePage(pageAfter, after, (dataset) => datasetEdition(dataset) <= edition);
  }

  describe(owner: string, id: string): Dataset {
    return this.#find(owner, id).dataset;
  }

  sealed(owner: string, id: string, offset: number): Promise<Piece> {
    this.#find(owner, id);
    return this.#storage.blobs.piece(this.#storage.blobs.heldBy(holderOf(owner, id))[0].hash, offset);
  }

  delete(owner: string, id: string): void {
    const { database, blobs } = this.#storage;
    database.transaction(() => {
      database.run("DELETE FROM datasets WHERE owner = ? AND id = ?", owner, id);
      blobs.release(holderOf(owner, id));
    });
  }

  subject(
    owner: string,
    id: string,
    { queries, preferences }: Pick<InputOf<"plan">, "queries" | "preferences">,
    uploads: readonly BlobName[],
  ): Subject {
    const { dataset, stored } = this.#find(owner, id);
    const request = checkRequest({ ...checkPreferences(preferences), input: dataset.input, queries });
    const refused = request.queries.find(({ type }) => !dataset.allow.includes(type));
    if (refused)
      throw forbidden(
        `The dataset does not allow ${refused.type}. Ask for ${dataset.allow.join(", ")}, or upload it again.`,
      );
    const inputs = this.#storage.blobs.heldBy(holderOf(owner, id)).slice(1);
    // A histogram brings its edges. No other query has inputs of its own, and any that come with it are ignored.
    const edges = edgesOf(request.queries).length > 0 ? uploads : [];
    return {
      request: { ...request, storage: { contributed: false, stored } },
      inputs: [...inputs, ...edges],
      storedInputs: inputs.length,
      keySet: dataset.keySet,
    };
  }

  #find(owner: string, id: string): { dataset: Dataset; stored: Stored } {
    const row = this.#storage.database.get<{ description: string; stored: string }>(
      "SELECT * FROM datasets WHERE owner = ? AND id = ?",
      owner,
      id,
    );
    if (row) return { dataset: JSON.parse(row.description), stored: JSON.parse(row.stored) };
    throw new BlindrankError(
      "NOT_FOUND",
      "There is no such dataset under this token. Check the id against the list of datasets.",
    );
  }
}
