// All that the server learns about a job, besides ciphertexts.
import { z } from "zod";
import { BlindrankError } from "./errors.ts";
import { DOUBLE_LEVELS } from "./levels.ts";
import { type CheckedQuery, QUERIES, querySchema } from "./queries.ts";
import { validate, validateOptions } from "./validation.ts";

export const MAX_LENGTH = 16_384;
export const MAX_BATCH = 65_536;
/** Categories and a model's outputs are ranked in one block. */
export const MAX_CATEGORIES = 128;
const MAX_QUERIES = 64;

const count = z.int().min(1);

export const inputSchema = z.discriminatedUnion("kind", [
  z.strictObject({
    kind: z.literal("numbers"),
    length: count,
    /** How many vectors of that length, each ranked on its own. */
    batch: count.default(1),
    levels: z.number().min(1).max(DOUBLE_LEVELS).refine(Number.isInteger, "expected a whole number"),
  }),
  z.strictObject({ kind: z.literal("categories"), length: count, categories: count }),
  z.strictObject({ kind: z.literal("samples"), batch: count, model: z.string().min(1).max(100) }),
]);

/** How a job is to be computed. It never changes the answer. */
const preferencesSchema = z.object({
  /** The name of one of the server's methods. Without it, or with "auto", the planner chooses. */
  method: z.string().min(1).max(40).optional(),
});

export const requestSchema = z.strictObject({
  input: inputSchema,
  queries: z.array(querySchema).min(1).max(MAX_QUERIES),
  /** Encryption under the public key is noisier, and the circuit must allow for that. */
  encryption: z.enum(["secret", "public"]).default("secret"),
  ...preferencesSchema.shape,
});

export type Preferences = z.input<typeof preferencesSchema>;
export type Request = z.input<typeof requestSchema>;
export type CheckedRequest = z.output<typeof requestSchema>;

export function checkLimit(amount: number, limit: number, things: string, cure: string): void {
  if (amount <= limit) return;
  const [given, most] = [amount, limit].map((number) => number.toLocaleString("en-US"));
  throw new BlindrankError("TOO_LARGE", `There are ${given} ${things}, and the limit is ${most}. ${cure}`);
}

function checkQuery(query: CheckedQuery, { input, queries }: CheckedRequest): void {
  const refuse = (message: string): never => {
    throw new BlindrankError("INVALID_INPUT", message);
  };
  const { gives } = QUERIES[query.type];
  if (input.kind === "categories") {
    if (gives !== "label" || queries.length > 1) refuse("Categories have no order. Ask for their mode alone.");
  } else if (gives === "label") {
    refuse("The mode is a query on categories. Ask for it alone, with mode().");
  } else if (input.kind === "samples") {
    if ((gives !== "ranks" && gives !== "position") || queries.length > 1) {
      refuse("A model's scores can only be ranked. Ask for one of rank, argmin and argmax.");
    }
    if (query.type === "rank" && query.ties !== "min") refuse('Tied scores share the lowest rank. Use ties: "min".');
  } else if ("k" in query && query.k > input.length) {
    refuse(`k is ${query.k}, but there are only ${input.length} values. Choose k from 1 to ${input.length}.`);
  }
}

export function checkRequest(value: unknown): CheckedRequest {
  const complaint = (fault: string): string => `The request is not valid (${fault}). Correct it and try again.`;
  const request = validate(requestSchema, value, "INVALID_INPUT", complaint);
  const { input } = request;
  if ("length" in input) checkLimit(input.length, MAX_LENGTH, "values", "Use fewer.");
  if ("batch" in input) checkLimit(input.batch, MAX_BATCH, "entries in the batch", "Split it.");
  if ("categories" in input) checkLimit(input.categories, MAX_CATEGORIES, "categories", "Merge the rare ones.");
  for (const query of request.queries) checkQuery(query, request);
  return request;
}

export function checkPreferences(value: unknown = {}): Preferences {
  return validateOptions(preferencesSchema.strict(), value);
}
