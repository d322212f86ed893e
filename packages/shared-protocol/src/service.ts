// What a server offers, apart from any transport. Every call can be repeated without harm.

import { z } from "zod";
import { ERROR_CODES } from "./errors.ts";
import { bytesSchema, idSchema as id } from "./formats.ts";
import { toHex } from "./hex.ts";
import {
  collectionSchema,
  datasetSchema,
  datasetTermsSchema,
  entriesSchema,
  hashSchema as hash,
  textSchema,
} from "./hosting.ts";
import { keySpecsSchema, MAX_BIT_INPUTS, MAX_INPUTS, type Plan } from "./plan.ts";
import { validate } from "./validation.ts";

/** Routes live under this path. A change that old clients could not follow gets a new one. */
export const API_PATH = "v1";
/**
 * How much this code can read of what a server stores. Edition 2 adds groups, and the queries `bottom`, `count` and
 * `histogram`. A list leaves out what is of a later edition than its caller's.
 */
export const EDITION = 2;
/** Bytes travel in pieces of this size, so that no request or response is large. */
export const CHUNK_BYTES = 8 * 2 ** 20;

/** A client has up to so many uploads under way, so that small ones do not each wait a round trip. */
export const UPLOADS_AT_ONCE = 4;

const HASH_BYTES = 32;

const size = z.int().min(0);
const offset = size.default(0);
const hashes = z.array(hash).max(MAX_INPUTS);
/** A frame's header has no room for more hashes than those. Any others follow here, 32 bytes each. */
const moreInputs = bytesSchema
  .refine(({ length }) => length % HASH_BYTES === 0 && length <= HASH_BYTES * MAX_BIT_INPUTS, "expected whole hashes")
  .optional();
const waitMs = size.max(30_000).default(0);
const byId = z.object({ id });
const byJob = z.object({ job: id });
/** Clients of the first edition name none. */
const page = z.object({ after: id.optional(), edition: z.int().min(1).default(1) });

/** What a job works on: one of a request with its own inputs, a dataset with queries, or a collection. */
const subjectSchema = z.object({
  request: z.unknown().optional(),
  dataset: id.optional(),
  queries: z.unknown().optional(),
  /** With a dataset: the fields of a request that say how its job is to be computed. */
  preferences: z.unknown().optional(),
  collection: id.optional(),
});

/** The input of each route. */
export const INPUTS = {
  /** With `admit`, it also refuses what the server's limits would refuse as a job. */
  plan: subjectSchema.extend({ admit: z.boolean().default(false) }),
  "blobs.put": z.object({ hash, size: size.min(1), offset: size, bytes: bytesSchema }),
  "keys.missing": z.object({ keySet: id, ringDimension: z.int(), keys: keySpecsSchema }),
  "keys.register": z.object({ keySet: id, hash }),
  "jobs.submit": subjectSchema.extend({ job: id.optional(), keySet: id, inputs: hashes.default([]), moreInputs }),
  "jobs.status": byJob.extend({ waitMs }),
  /** Takes the reply to a refresh, and then waits as `jobs.status` does. One that is not awaited changes nothing. */
  "jobs.refresh": byJob.extend({ reply: bytesSchema, waitMs }),
  "jobs.result": byJob.extend({ offset }),
  "jobs.remove": byJob,
  "datasets.plan": datasetTermsSchema.extend({ preferences: z.unknown().optional() }),
  "datasets.create": datasetTermsSchema.extend({
    id,
    name: textSchema.optional(),
    keySet: id,
    preferences: z.unknown().optional(),
    inputs: hashes,
    moreInputs,
    sealed: hash,
  }),
  "datasets.list": page,
  "datasets.describe": byId,
  "datasets.sealed": byId.extend({ offset }),
  "datasets.delete": byId,
  "collections.plan": z.object({ rules: z.unknown() }),
  /** `invitation` and `organiser` are the hashes of two tokens that are good for this collection alone. */
  "collections.create": z.object({ charter: bytesSchema, keySet: id, invitation: hash, organiser: hash }),
  "collections.list": page,
  "collections.describe": byId,
  "collections.publicKey": byId.extend({ offset }),
  "collections.submit": byId.extend({
    receipt: id,
    hash,
    label: textSchema.optional(),
    replace: z.boolean().default(false),
  }),
  "collections.withdraw": byId.extend({ receipt: id }),
  "collections.close": byId,
  "collections.entries": byId.extend({ offset }),
  "collections.delete": byId,
  "work.describe": z.object({ task: id }),
  "work.read": z.object({ hash, offset }),
  "work.finish": z.object({ task: id, writes: z.record(z.string().max(100), hash) }),
  "work.fail": z.object({ task: id, code: z.enum(ERROR_CODES), message: z.string().max(1000) }),
};

export type Route = keyof typeof INPUTS;
export type InputOf<Name extends Route> = z.output<(typeof INPUTS)[Name]>;

export const failureSchema = z.object({
  code: z.enum(ERROR_CODES).catch("INTERNAL"),
  message: z.string(),
  retryAfterMs: z.number().min(0).optional(),
});

const jobStatusSchema = z.discriminatedUnion("state", [
  z.object({
    state: z.enum(["queued", "running"]),
    progress: z.number().min(0).max(1),
    /** A refresh request that the job is waiting to have answered. */
    refresh: bytesSchema.optional(),
  }),
  z.object({ state: z.literal("done"), seconds: z.number(), size }),
  z.object({ state: z.literal("failed"), error: failureSchema }),
]);

export type JobStatus = z.output<typeof jobStatusSchema>;
export type Failure = z.output<typeof failureSchema>;

/** Up to `CHUNK_BYTES` of a blob, and its whole size. */
const pieceSchema = z.object({ bytes: bytesSchema, size });

/** One task for a worker. All but `task` are hashes of blobs, and a named value is the sum of its blobs. */
const assignmentSchema = z.object({
  setting: hash,
  task: bytesSchema,
  keys: z.array(hash),
  reads: z.record(z.string(), z.array(hash)),
});

export type Piece = z.output<typeof pieceSchema>;
export type Assignment = z.output<typeof assignmentSchema>;

/** The SDK checks a plan itself, for more than its form. */
const plan = z.custom<Plan>();

/** The output of each route that has one. */
export const OUTPUTS = {
  plan,
  /** How many bytes of the blob the server now holds, which is where to go on. */
  "blobs.put": z.object({ received: size }),
  "keys.missing": keySpecsSchema,
  "jobs.submit": byJob,
  /** Comes when the job ends or wants a refresh, or after `waitMs`. */
  "jobs.status": jobStatusSchema,
  "jobs.refresh": jobStatusSchema,
  "jobs.result": pieceSchema,
  "datasets.plan": plan,
  /** A page of a list, which goes on `after` its last id until a page is empty. */
  "datasets.list": z.array(datasetSchema),
  "datasets.describe": datasetSchema,
  "datasets.sealed": pieceSchema,
  "collections.plan": plan,
  "collections.list": z.array(collectionSchema),
  "collections.describe": collectionSchema,
  "collections.publicKey": pieceSchema,
  "collections.submit": z.object({ entry: z.string() }),
  /** With the job that has answered it, if one has. */
  "collections.close": z.object({ entries: size, job: id.optional() }),
  "collections.entries": entriesSchema,
  /** Nothing if the task is done or no longer wanted. */
  "work.describe": assignmentSchema.nullable(),
  "work.read": pieceSchema,
};

export type OutputOf<Name extends Route> = Name extends keyof typeof OUTPUTS
  ? z.output<(typeof OUTPUTS)[Name]>
  : undefined;

export function confusedServer(fault: string): string {
  return `The server's reply makes no sense (${fault}). Check that it runs the same release of blindrank.`;
}

export function checkOutput<Name extends Route>(route: Name, output: unknown): OutputOf<Name> {
  const schema = (OUTPUTS as Partial<Record<Route, z.ZodType>>)[route];
  return (schema && validate(schema, output, "INVALID_MESSAGE", confusedServer)) as OutputOf<Name>;
}

/** The server, as one caller may use it. */
export interface Service {
  call<Name extends Route>(route: Name, input: InputOf<Name>): Promise<OutputOf<Name>>;
}

interface InputHashes {
  readonly inputs: readonly string[];
  readonly moreInputs?: Uint8Array | undefined;
}

/** The hashes of a job's or a dataset's ciphertexts, as their route takes them. */
export function splitHashes(all: readonly string[]): { inputs: string[]; moreInputs?: Uint8Array } {
  const digits = all.slice(MAX_INPUTS).join("").match(/../g);
  const inputs = all.slice(0, MAX_INPUTS);
  return digits ? { inputs, moreInputs: Uint8Array.from(digits, (pair) => Number.parseInt(pair, 16)) } : { inputs };
}

export function joinHashes({ inputs, moreInputs = new Uint8Array() }: InputHashes): string[] {
  return [...inputs, ...(toHex(moreInputs).match(/.{64}/g) ?? [])];
}
