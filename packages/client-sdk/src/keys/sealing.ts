// AES-256-GCM, for what is secret but never computed on: key files, and the formats of datasets.
import { BlindrankError, bytesSchema, defineFormat } from "@blindrank/shared-protocol";
import { z } from "zod";

const NONCE_BYTES = 12;
const SALT_BYTES = 16;
/** As OWASP advises for PBKDF2 with SHA-256. */
const ITERATIONS = 600_000;
/** Leaves room to raise the count, but not for a damaged file to keep its reader busy. */
const MAX_ITERATIONS = 4 * ITERATIONS;
const AES = { name: "AES-GCM", length: 256 };

const sealedFormat = defineFormat(
  "sealed",
  1,
  z.object({
    nonce: bytesSchema.refine(({ length }) => length === NONCE_BYTES, `expected ${NONCE_BYTES} bytes`),
    box: bytesSchema,
  }),
);
const protectedFormat = defineFormat(
  "protected key set",
  1,
  z.object({
    salt: bytesSchema,
    iterations: z.int().min(1).max(MAX_ITERATIONS),
    sealed: bytesSchema,
  }),
);

const copy = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => Uint8Array.from(bytes);

/** Wipes `secret` once `use` is done with it, however that ends. */
export async function usingUp<Bytes extends Uint8Array, Result>(
  secret: Bytes,
  use: (secret: Bytes) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await use(secret);
  } finally {
    secret.fill(0);
  }
}

/** Leaves `secret` wiped. */
function intoKey(
  secret: Uint8Array<ArrayBuffer>,
  algorithm: string,
  usage: "deriveBits" | "encrypt" | "decrypt",
): Promise<CryptoKey> {
  return usingUp(secret, () => crypto.subtle.importKey("raw", secret, algorithm, false, [usage]));
}

/** 32 bytes for one purpose, which say nothing about the seed or about those for another. */
export async function derive(seed: Uint8Array, purpose: string): Promise<Uint8Array<ArrayBuffer>> {
  const base = await intoKey(copy(seed), "HKDF", "deriveBits");
  const info = new TextEncoder().encode(`blindrank ${purpose}`);
  return new Uint8Array(
    await crypto.subtle.deriveBits({ name: "HKDF", hash: "SHA-256", salt: new Uint8Array(), info }, base, 256),
  );
}

/** Uses `secret` up, as `unseal` does. */
export async function seal(secret: Uint8Array<ArrayBuffer>, plain: Uint8Array): Promise<Uint8Array> {
  const key = await intoKey(secret, AES.name, "encrypt");
  const nonce = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
  const box = await usingUp(copy(plain), (own) => crypto.subtle.encrypt({ ...AES, iv: nonce }, key, own));
  return sealedFormat.encode({ nonce, box: new Uint8Array(box) });
}

/** Undefined if the secret is another one, or the bytes were changed. */
export async function unseal(secret: Uint8Array<ArrayBuffer>, sealed: Uint8Array): Promise<Uint8Array | undefined> {
  const key = await intoKey(secret, AES.name, "decrypt");
  const { nonce, box } = sealedFormat.decode(sealed);
  return crypto.subtle.decrypt({ ...AES, iv: copy(nonce) }, key, copy(box)).then(
    (plain) => new Uint8Array(plain),
    () => undefined,
  );
}

async function stretch(passphrase: string, salt: Uint8Array, iterations: number): Promise<Uint8Array<ArrayBuffer>> {
  if (typeof passphrase !== "string" || passphrase === "") {
    throw new BlindrankError("INVALID_INPUT", "The passphrase is empty. Give one with some text in it.");
  }
  // Keyboards differ in how they spell an accented letter.
  const text = new TextEncoder().encode(passphrase.normalize("NFC"));
  const base = await intoKey(text, "PBKDF2", "deriveBits");
  return new Uint8Array(
    await crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-256", salt: copy(salt), iterations }, base, 256),
  );
}

export async function protect(plain: Uint8Array, passphrase: string): Promise<Uint8Array> {
  const salt = crypto.getRandomValues(new Uint8Array(SALT_BYTES));
  return protectedFormat.encode({
    salt,
    iterations: ITERATIONS,
    sealed: await seal(await stretch(passphrase, salt, ITERATIONS), plain),
  });
}

export function isProtected(bytes: Uint8Array): boolean {
  return protectedFormat.holds(bytes);
}

export async function unprotect(bytes: Uint8Array, passphrase: string): Promise<Uint8Array> {
  const { salt, iterations, sealed } = protectedFormat.decode(bytes);
  const plain = await unseal(await stretch(passphrase, salt, iterations), sealed);
  if (plain) return plain;
  throw new BlindrankError(
    "INVALID_INPUT",
    "The passphrase does not open this key set. Give the one that it was saved with.",
  );
}
