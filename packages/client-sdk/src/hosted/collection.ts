import { Parameters } from "@blindrank/ckks";
import {
  BlindrankError,
  type Call,
  type Charter,
  type CheckedQuery,
  charterFormat,
  checkRequest,
  createCall,
  download,
  type Endpoint,
  type Entries,
  inputFormat,
  type Query,
  type Rules,
  randomId,
  sha256,
  textSchema,
  toHex,
  validate,
} from "@blindrank/shared-protocol";
import { type Report, type RunOptions, runJob, Trip } from "../job.ts";
import type { CryptoKind } from "../keys/holder.ts";
import {
  type CryptoOptions,
  checkKeySet,
  cryptoOf,
  encryptorOf,
  type KeySet,
  PublicKey,
  secretFor,
} from "../keys/key-set.ts";
import { checkStored, holdsLevels, refusePlan } from "../plan-check.ts";
import { platform } from "../platform.ts";
import type { Answers } from "../prepare.ts";
import { decryptAnswer } from "../question.ts";
import { invalid, show } from "../values/cells.ts";
import { quantise } from "../values/format.ts";
import { contributionSlots } from "../values/slots.ts";
import { type Invitation, parseLink } from "./invitation.ts";
import { decoderOf } from "./manifest.ts";
import { checkId } from "./pages.ts";

export interface SubmitOptions extends Pick<RunOptions, "signal"> {
  /** Shown to the organiser, and not secret from the server: a name, say, so that a winner can be found. */
  readonly label?: string | undefined;
}

export interface Receipt {
  /** Secret. Whoever has it can replace or withdraw the entry. */
  readonly receipt: string;
  /** The entry's id in the organiser's list. */
  readonly entry: string;
}

/** The organiser's token comes from the key set, so that the key set is all there is to keep. */
export async function organiserToken(keys: KeySet, id: string): Promise<string> {
  return toHex(await secretFor(keys, `organiser ${id}`));
}

function tampered(what: string): never {
  const message = `The server's ${what} does not match the link's fingerprint. Nothing was sent. Ask the organiser for the link again.`;
  throw new BlindrankError("UNSAFE_PLAN", message);
}

function covers(allowed: CheckedQuery, asked: CheckedQuery): boolean {
  if (!("q" in allowed && "q" in asked)) return JSON.stringify(allowed) === JSON.stringify(asked);
  return [asked.q].flat().every((q) => [allowed.q].flat().includes(q));
}

/** The asked-for part of an allowed query's answer. */
function pick(allowed: CheckedQuery, asked: CheckedQuery, answer: unknown): unknown {
  if (!("q" in allowed && "q" in asked)) return answer;
  const at = (q: number): unknown => [answer].flat()[[allowed.q].flat().indexOf(q)];
  return Array.isArray(asked.q) ? asked.q.map(at) : at(asked.q);
}

/** A contributor cannot change the format, so the cure is another than for a column. */
function codeOf(value: number, format: Rules["format"]): bigint {
  const cure = `Submit a number from ${format.min} to ${format.max}, in steps of ${format.step}.`;
  if (!Number.isFinite(value)) invalid(`The value is ${show(value)}. ${cure}`);
  try {
    return quantise([value], format).codes[0];
  } catch (cause) {
    throw new BlindrankError("VALUE_OUT_OF_RANGE", `This collection does not take ${value}. ${cure}`, { cause });
  }
}

/** A collection, as its invitation link opens it. Its rules have been checked against the link. */
export class Collection {
  readonly id: string;
  readonly rules: Readonly<Omit<Rules, "levels">>;
  readonly #charter: Charter;
  readonly #endpoint: Endpoint;
  readonly #call: Call;
  readonly #crypto: CryptoKind | undefined;
  #publicKey: PublicKey | undefined;
  /** The list as the collection closed, for the key set that closed it. */
  #closed: { keys: KeySet; entries: Entries } | undefined;

  constructor(charter: Charter, endpoint: Endpoint, call: Call, crypto: CryptoKind | undefined) {
    const { levels: _, ...rules } = structuredClone(charter.rules);
    this.id = charter.id;
    this.rules = rules;
    this.#charter = charter;
    this.#endpoint = endpoint;
    this.#call = call;
    this.#crypto = crypto;
  }

  async status(): Promise<{ entries: number; closed: boolean }> {
    const { entries, closed } = await this.#call("collections.describe", { id: this.id });
    return { entries, closed };
  }

  /** Encrypts one value under the organiser's public key, and sends it as one ciphertext. */
  submit(value: number, options: SubmitOptions = {}): Promise<Receipt> {
    return this.#send(value, randomId(), false, options);
  }

  /** The entry keeps its place, and its label unless given another. */
  async replace(receipt: string, value: number, options: SubmitOptions = {}): Promise<Receipt> {
    return this.#send(value, checkId(receipt, "a receipt"), true, options);
  }

  async withdraw(receipt: string): Promise<void> {
    await this.#call("collections.withdraw", { id: this.id, receipt: checkId(receipt, "a receipt") });
  }

  /** For the organiser. The first query closes the collection for good. Positions refer to `entries`. */
  async query<const Queries extends readonly Query[]>(
    keys: KeySet,
    queries: Queries,
    options: RunOptions = {},
  ): Promise<Answers<Queries, never>> {
    return (await this.run(keys, queries, options)).result;
  }

  /** As `query`, and tells what that took. */
  async run<const Queries extends readonly Query[]>(
    keys: KeySet,
    queries: Queries,
    options: RunOptions = {},
  ): Promise<Report<Answers<Queries, never>>> {
    const { id, rules } = this.#charter;
    const requestOf = (length: number, list: readonly Query[]): ReturnType<typeof checkRequest> =>
      checkRequest({ input: { kind: "numbers", length, levels: rules.levels }, queries: list, encryption: "public" });
    // Before the collection is closed for nothing.
    const asked = requestOf(rules.capacity, queries).queries.map((query) => ({ query, index: this.#allowance(query) }));
    const trip = new Trip(await this.#asOrganiser(keys), options);
    const { entries: length, job } = await trip.call("collections.close", { id });
    // Callers look a winner up once they have an answer. Asking then would tell the server that its result decrypted.
    this.#closed = { keys, entries: await this.#list(trip.call) };
    const request = requestOf(length, rules.allow);
    const decoder = decoderOf(request, {
      length,
      positions: [...Array(length).keys()],
      grid: quantise([], rules.format).grid,
    });
    const report = await runJob(trip, keys, {
      subject: { collection: id },
      job,
      decrypt: (plan, result) => decryptAnswer(decoder, plan, keys, result),
    });
    const result = asked.map(({ query, index }) => pick(rules.allow[index], query, report.result[index]));
    return { ...report, result: result as Answers<Queries, never> };
  }

  /** For the organiser: each entry's id and label, in the order that answers count them. */
  async entries(keys: KeySet): Promise<Entries> {
    if (this.#closed && this.#closed.keys === keys) return structuredClone(this.#closed.entries);
    return this.#list(await this.#asOrganiser(keys));
  }

  async #list(call: Call): Promise<Entries> {
    const entries: Entries = [];
    for (;;) {
      const page = await call("collections.entries", { id: this.id, offset: entries.length });
      if (entries.push(...page) >= this.rules.capacity || page.length === 0) return entries;
    }
  }

  #allowance(query: CheckedQuery): number {
    const { allow } = this.#charter.rules;
    const index = allow.findIndex((allowed) => covers(allowed, query));
    if (index >= 0) return index;
    throw new BlindrankError(
      "FORBIDDEN",
      `The collection does not allow ${JSON.stringify(query)}. Ask one of ${JSON.stringify(allow)}.`,
    );
  }

  async #asOrganiser(keys: KeySet): Promise<Call> {
    checkKeySet(keys, this.#crypto);
    const call = createCall({ ...this.#endpoint, token: await organiserToken(keys, this.id) });
    await call("collections.describe", { id: this.id }).catch((cause) => {
      if (cause.code !== "UNAUTHORIZED") throw cause;
      throw new BlindrankError(
        "FORBIDDEN",
        "This key set is not the organiser's. Use the one that made the collection.",
        { cause },
      );
    });
    return call;
  }

  async #send(value: number, receipt: string, replace: boolean, { label, signal }: SubmitOptions): Promise<Receipt> {
    const { id, rules, stored } = this.#charter;
    const code = codeOf(value, rules.format);
    validate(
      textSchema.optional(),
      label,
      "INVALID_INPUT",
      (fault) => `The label is not valid (${fault}). Correct it.`,
    );
    const trip = new Trip(this.#call, { signal });
    const { call } = trip;
    if (!this.#publicKey) {
      const fetched = await download((offset) => call("collections.publicKey", { id, offset }));
      const { bytes, hash } = await trip.unlessCancelled(platform.hash(fetched));
      this.#publicKey =
        hash === this.#charter.publicKey
          ? PublicKey.fromBytes(bytes, { crypto: this.#crypto })
          : tampered("public key");
    }
    const level = { ...stored, chain: Parameters.standard(stored.ringDimension) };
    const ciphertext = await trip.unlessCancelled(
      encryptorOf(this.#publicKey).encrypt(level, contributionSlots(stored.layout, code)),
    );
    const hash = await trip.upload(inputFormat.encode({ ciphertext, layout: stored.layout }));
    const { entry } = await call("collections.submit", { id, receipt, hash, label, replace });
    return { receipt, entry };
  }
}

export function checkCharter({ rules, stored }: Pick<Charter, "rules" | "stored">): void {
  checkStored(stored);
  const { layout } = stored;
  const { levels } = quantise([], rules.format);
  if (levels !== rules.levels || layout.parts > layout.period || !holdsLevels(layout, levels)) {
    refusePlan("its layout cannot hold the collection's values");
  }
}

/** Needs no token but the one in the link. */
export async function openCollection(
  link: string | URL,
  options: Pick<Endpoint, "retrySeconds" | "fetch"> & CryptoOptions = {},
): Promise<Collection> {
  platform.check();
  const crypto = cryptoOf(options);
  const { url, id, token, fingerprint }: Invitation = parseLink(link);
  const endpoint = { url, retrySeconds: options.retrySeconds, fetch: options.fetch };
  const call = createCall({ ...endpoint, token });
  const { charter: bytes } = await call("collections.describe", { id }).catch((cause) => {
    if (cause.code !== "UNAUTHORIZED") throw cause;
    throw new BlindrankError(
      "NOT_FOUND",
      "The server does not know this invitation; the collection may have been deleted. Ask its organiser.",
      { cause },
    );
  });
  const charter = (await sha256(bytes)) === fingerprint ? charterFormat.decode(bytes) : tampered("collection");
  if (charter.id !== id) tampered("collection");
  checkCharter(charter);
  return new Collection(charter, endpoint, call, crypto);
}
