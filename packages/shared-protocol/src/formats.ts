// Keys, ciphertexts and results as bytes. Limb i of every polynomial belongs to prime i of the standard chain.

import { largestResidue, modulusBits, Parameters, packedBytes, RING_DIMENSIONS, SEED_BYTES } from "@blindrank/ckks";
import { z } from "zod";
import { BlindrankError } from "./errors.ts";
import { decodeFrame, encodeFrame, newerVersion } from "./frame.ts";
import { limbCount } from "./limbs.ts";
import { keyBytes, keySpecSchema } from "./plan.ts";
import { validate } from "./validation.ts";

export interface Format<Value> {
  encode(value: Value): Uint8Array<ArrayBuffer>;
  decode(bytes: Uint8Array): Value;
  /** Whether a frame says that it is of this format, in any version. */
  holds(bytes: Uint8Array): boolean;
}

const envelopeSchema = z.object({ format: z.string().max(40), version: z.int() });

/** A frame that says what it holds and in which version. */
export function defineFormat<Schema extends z.ZodType<object>>(
  name: string,
  version: number,
  schema: Schema,
): Format<z.output<Schema>> {
  const complaint = (fault: string): string => `This ${name} is damaged (${fault}). Use an intact copy.`;
  return {
    encode: (value) => encodeFrame({ format: name, version, ...value }),
    holds: (bytes) => Object(decodeFrame(bytes)).format === name,
    decode(bytes) {
      const value = decodeFrame(bytes);
      const envelope = validate(envelopeSchema, value, "INVALID_MESSAGE", complaint);
      if (envelope.format !== name) {
        const message = `Expected the format "${name}" but found ${JSON.stringify(envelope.format)}. Pass the right bytes.`;
        throw new BlindrankError("INVALID_MESSAGE", message);
      }
      if (envelope.version !== version) throw newerVersion(name, envelope.version);
      return validate(schema, value, "INVALID_MESSAGE", complaint);
    },
  };
}

export const bytesSchema = z.custom<Uint8Array>((value) => value instanceof Uint8Array, "expected bytes");
export const seedSchema = bytesSchema.refine((seed) => seed.length === SEED_BYTES, `expected ${SEED_BYTES} bytes`);
export const idSchema = z.string().regex(/^[0-9a-f]{32}$/, "expected 32 hexadecimal digits");
const ringDimension = z.literal(RING_DIMENSIONS);
/** The id of the key set that made it, so that a mix-up is told before any work. It proves nothing, and may be absent. */
const keySet = idSchema.optional();

const WRONG_SIZE = "its size does not match its parameters";

function inChain(ring: number, limbs: number): boolean {
  return limbs <= Parameters.standard(ring).primes.length;
}

const ciphertextSchema = z
  .object({
    ringDimension,
    limbs: limbCount,
    scale: z.number().positive(),
    /** With a seed, the body is c0 alone and the seed expands to c1. Without, it is c0 and then c1. */
    seed: seedSchema.optional(),
    body: bytesSchema,
  })
  .refine(
    ({ ringDimension, limbs, seed, body }) =>
      inChain(ringDimension, limbs) && body.length === packedBytes(ringDimension, seed ? limbs : 2 * limbs),
    { error: WRONG_SIZE, abort: true },
  );

export function residuesFit({
  ringDimension,
  limbs,
  body,
}: Pick<PackedCiphertext, "ringDimension" | "limbs" | "body">): boolean {
  const { primes } = Parameters.standard(ringDimension);
  const length = packedBytes(ringDimension, 1);
  for (let index = 0; index * length < body.length; index++) {
    if (largestResidue(body.subarray(index * length, (index + 1) * length)) >= primes[index % limbs]) return false;
  }
  return true;
}

/** Under a scale beyond the modulus, any key would decrypt any bytes to zeros, which can pass for an answer. */
function scaleFits({ ringDimension, limbs, scale }: PackedCiphertext): boolean {
  return Math.log2(scale) < modulusBits(Parameters.standard(ringDimension).primes.slice(0, limbs));
}

/** A ciphertext from a client, with the layout of its slots. */
const inputSchema = z.object({ ciphertext: ciphertextSchema, layout: z.record(z.string(), z.number()), keySet });

/** Digit j is an encryption, over Q and P, of P·s′ in the limbs of that digit. Its c1 is the seed's j-th polynomial. */
const evaluationKeySchema = z
  .object({ ringDimension, spec: keySpecSchema, seed: seedSchema, body: bytesSchema, keySet })
  .refine(
    ({ ringDimension, spec, body }) =>
      inChain(ringDimension, spec.limbs + spec.specialLimbs) && body.length === keyBytes(ringDimension, spec),
    WRONG_SIZE,
  );

/**
 * A list of whole numbers in a result, each Σ slot·baseⁱ over `digits` slots. `slots` holds their places as
 * little-endian 32-bit words, counted through all the ciphertexts: instance by instance, lowest digit first.
 */
const fieldSchema = z.object({ digits: z.int().min(1).max(128), base: z.int().min(1), slots: bytesSchema });

/** For each query, its fields. Every other slot is zero. */
const resultSchema = z.object({
  ciphertexts: z.array(ciphertextSchema.refine(scaleFits, "its scale is beyond its modulus")).min(1),
  answers: z.array(z.array(fieldSchema)),
});

export type PackedCiphertext = z.output<typeof ciphertextSchema>;
export type PackedKey = z.output<typeof evaluationKeySchema>;
export type PackedField = z.output<typeof fieldSchema>;

export const inputFormat = defineFormat("ciphertext", 1, inputSchema);
export const evaluationKeyFormat = defineFormat("evaluation key", 1, evaluationKeySchema);
/** A seeded encryption of zero. */
export const publicKeyFormat = defineFormat(
  "public key",
  1,
  ciphertextSchema.safeExtend({ seed: seedSchema }).refine(residuesFit, "a residue is not below its prime"),
);
export const resultFormat = defineFormat("result", 1, resultSchema);
