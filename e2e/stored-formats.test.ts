// Bytes that an earlier release wrote. They pin the secret's derivation, seed expansion, packing, the order of
// transforms and slots, and the primes: a change to any of these strands what users have stored.
import { readFileSync } from "node:fs";
import { Parameters } from "@blindrank/ckks";
import { decodeFrame, encodeFrame, evaluationKeyFormat, inputFormat, resultFormat } from "@blindrank/shared-protocol";
import { describe, expect, test } from "vitest";
import { encryptorOf, holderOf, KeySet, PublicKey } from "../packages/client-sdk/src/keys/key-set.ts";
import { readFields } from "../packages/client-sdk/src/values/fields.ts";
import { distance, evaluate, rotated } from "./support/rig.ts";

const stored = (name) => Uint8Array.from(readFileSync(new URL(`fixtures/v1/${name}.bin`, import.meta.url)));

const chain = Parameters.standard(2 ** 13);
const SLOTS = Float64Array.from({ length: 2 ** 12 }, (_, slot) => (slot * slot) % 17);
const publicTestKeys = () => KeySet.fromBytes(stored("public-test-key-set"));
const decrypt = (ciphertext) => holderOf(publicTestKeys()).decrypt(chain, ciphertext);

test("the key set has its id, and is written back byte for byte", () => {
  expect(publicTestKeys().id).toBe("6dcc86ada2c5f1e6582708b83665351d");
  expect(publicTestKeys().toBytes()).toEqual(stored("public-test-key-set"));
});

test("the ciphertext decrypts to its slots", async () => {
  const { ciphertext, layout } = inputFormat.decode(stored("ciphertext"));
  expect(layout).toMatchObject({ version: 1, base: 17 });
  expect(distance(await decrypt(ciphertext), SLOTS)).toBeLessThan(1e-5);
});

test("the public key encrypts for the key set", async () => {
  const encryptor = encryptorOf(PublicKey.fromBytes(stored("public-key")));
  const ciphertext = await encryptor.encrypt({ chain, limbs: 1, scale: 2 ** 24 }, SLOTS);
  expect(distance(await decrypt(ciphertext), SLOTS)).toBeLessThan(0.01);
});

test("the evaluation key rotates the ciphertext by five slots", async () => {
  const inputs = [inputFormat.decode(stored("ciphertext")).ciphertext];
  const keys = [evaluationKeyFormat.decode(stored("evaluation-key"))];
  const result = await evaluate(chain, { inputs, keys }, (evaluator, x) => evaluator.rotate(x, 5));
  expect(distance(await decrypt(result), rotated(SLOTS, 5))).toBeLessThan(1e-4);
});

test("the result gives its fields", async () => {
  const { ciphertexts, answers } = resultFormat.decode(stored("result"));
  const slots = await Promise.all(ciphertexts.map(decrypt));
  expect(readFields(slots, answers, true)).toEqual([[[10n, 2n, 5n, 5n, 8n]], [[0x1234n]]]);
});

test.each([
  [2 ** 13, 7, 1073692673, 1073184769],
  [2 ** 14, 14, 1073643521, 1068466177],
  [2 ** 15, 28, 1073479681, 1053818881],
  [2 ** 16, 58, 1073479681, 993263617],
  [2 ** 17, 118, 1073479681, 782499841],
])("ring %i, whose primes are not stored, still has %i of them, from %i down to %i", (ring, count, first, last) => {
  const { primes } = Parameters.standard(ring);
  expect([primes.length, primes[0], primes.at(-1)]).toEqual([count, first, last]);
});

describe.each([
  ["public-test-key-set", KeySet.fromBytes],
  ["public-key", PublicKey.fromBytes],
  ["ciphertext", inputFormat.decode],
  ["evaluation-key", evaluationKeyFormat.decode],
  ["result", resultFormat.decode],
])("%s", (name, open) => {
  const bytes = stored(name);
  const failure = (code) => expect.objectContaining({ name: "BlindrankError", code });

  test("is version 1, and a newer format or frame asks for an upgrade", () => {
    const value = decodeFrame(bytes);
    const FRAME_VERSION_AT = 4;
    expect(value.version).toBe(1);
    expect(() => open(encodeFrame({ ...value, version: 2 }))).toThrow(failure("UNSUPPORTED_VERSION"));
    expect(() => open(bytes.with(FRAME_VERSION_AT, 2))).toThrow(failure("UNSUPPORTED_VERSION"));
  });

  test("is refused when its last byte is lost", () => {
    expect(() => open(bytes.subarray(0, -1))).toThrow(failure("INVALID_MESSAGE"));
  });
});
