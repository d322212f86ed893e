// The two messages of a refresh, which refresh.ts describes. They pass during a job, and are never stored.

import { Parameters, packedBytes, RING_DIMENSIONS } from "@blindrank/ckks";
import { z } from "zod";
import { bytesSchema, defineFormat, idSchema, residuesFit, seedSchema } from "./formats.ts";
import { refreshShapeSchema } from "./refresh.ts";

/** Of one message. Even at the smallest size, more would not fit a chunk. */
const MAX_ITEMS = 256;

const heading = {
  /** New each time that the server starts the job. */
  run: idSchema,
  /** Counts the messages of a run, from 0. */
  sequence: z.int().min(0),
  ringDimension: z.literal(RING_DIMENSIONS),
};

const FAULT = "its residues do not match its parameters";

function isPolynomial(ringDimension: number, limbs: number, body: Uint8Array): boolean {
  return (
    limbs <= Parameters.standard(ringDimension).primes.length &&
    body.length === packedBytes(ringDimension, limbs) &&
    residuesFit({ ringDimension, limbs, body })
  );
}

const requestItem = refreshShapeSchema.extend({ c1: bytesSchema });
const requestSchema = z.object({ ...heading, items: z.array(requestItem).min(1).max(MAX_ITEMS) });

/** `share` is s·c1 + Z. `body` is the c0 of the mask's encryption, and `seed` expands to its c1. */
const replyItem = refreshShapeSchema.extend({ share: bytesSchema, seed: seedSchema, body: bytesSchema });
const replySchema = z.object({ ...heading, keySet: idSchema, items: z.array(replyItem).min(1).max(MAX_ITEMS) });

export type RefreshItem = z.output<typeof requestItem>;
export type RefreshedItem = z.output<typeof replyItem>;
export type RefreshRequest = z.output<typeof requestSchema>;
export type RefreshReply = z.output<typeof replySchema>;

/** Sizes are checked only once the fields have passed. */
const afterFields = { error: FAULT, when: ({ issues }: z.core.ParsePayload): boolean => issues.length === 0 };

export const refreshRequestFormat = defineFormat(
  "refresh request",
  1,
  requestSchema.refine(
    ({ ringDimension, items }) => items.every(({ from, c1 }) => isPolynomial(ringDimension, from, c1)),
    afterFields,
  ),
);

export const refreshReplyFormat = defineFormat(
  "refresh reply",
  1,
  replySchema.refine(
    ({ ringDimension, items }) =>
      items.every(
        ({ from, to, share, body }) =>
          isPolynomial(ringDimension, from, share) && isPolynomial(ringDimension, to, body),
      ),
    afterFields,
  ),
);
