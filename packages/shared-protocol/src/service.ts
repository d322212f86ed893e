// What a server offers, apart from any transport.
import { z } from "zod";
import { ERROR_CODES } from "./errors.ts";
import { bytesSchema } from "./formats.ts";
import { type KeySpec, keySpecsSchema, MAX_INPUTS, type Plan } from "./plan.ts";
import type { CheckedRequest } from "./request.ts";

/** Routes live under this path. A change that old clients could not follow gets a new one. */
export const API_PATH = "v1";
/** Bytes travel in pieces of this size, so that no request or response is large. */
export const CHUNK_BYTES = 8 * 2 ** 20;

const hash = z.string().regex(/^[0-9a-f]{64}$/, "expected a SHA-256 hash in hexadecimal");
/** Random, so that knowing one is the right to use it. */
const id = z.string().regex(/^[0-9a-f]{32}$/, "expected 32 hexadecimal digits");
const size = z.int().min(0);

export const chunkSchema = z.object({ hash, size: size.min(1), offset: size, bytes: bytesSchema });
export const keyListSchema = z.object({ keySet: id, ringDimension: z.int(), keys: keySpecsSchema });
export const keyUploadSchema = z.object({ keySet: id, hash });
export const submissionSchema = z.object({ request: z.unknown(), keySet: id, inputs: z.array(hash).max(MAX_INPUTS) });
export const jobSchema = z.object({ job: id });
export const pollSchema = jobSchema.extend({ waitMs: size.max(30_000).default(0) });
export const resultChunkSchema = jobSchema.extend({ offset: size.default(0) });

export const failureSchema = z.object({ code: z.enum(ERROR_CODES).catch("INTERNAL"), message: z.string() });

export const jobStatusSchema = z.discriminatedUnion("state", [
  z.object({ state: z.enum(["queued", "running"]), progress: z.number().min(0).max(1) }),
  z.object({ state: z.literal("done"), seconds: z.number(), size }),
  z.object({ state: z.literal("failed"), error: failureSchema }),
]);

export type JobStatus = z.output<typeof jobStatusSchema>;
export type Chunk = z.output<typeof chunkSchema>;

export interface Service {
  plan(request: CheckedRequest): Promise<Plan>;
  /** Stores a piece of a blob. Answers how many bytes of it the server now holds, which is where to go on. */
  putChunk(chunk: Chunk): Promise<{ received: number }>;
  missingKeys(keySet: string, ringDimension: number, keys: readonly KeySpec[]): Promise<KeySpec[]>;
  /** Files an uploaded blob as an evaluation key of a key set. */
  registerKey(keySet: string, hash: string): Promise<void>;
  submit(request: CheckedRequest, keySet: string, inputs: readonly string[]): Promise<{ job: string }>;
  /** Answers when the job ends, or after `waitMs`. */
  status(job: string, waitMs: number): Promise<JobStatus>;
  /** Up to `CHUNK_BYTES` of the result. */
  result(job: string, offset: number): Promise<Uint8Array>;
  /** Stops the job if it is still under way, and forgets it. */
  remove(job: string): Promise<void>;
}
