import { describe, expect, test } from "vitest";
import { evaluationKeyFormat, inputFormat, publicKeyFormat, resultFormat } from "./formats.ts";
import { decodeFrame, encodeFrame } from "./frame.ts";

const ringDimension = 2 ** 13;
const limbsOf = (count) => new Uint8Array((count * ringDimension * 30) / 8).fill(count);
const seed = new Uint8Array(32).fill(7);

const seeded = { ringDimension, limbs: 1, scale: 2 ** 29 + 0.25, seed, body: limbsOf(1) };
const unseeded = { ringDimension, limbs: 1, scale: 1, body: limbsOf(2) };
const spec = { rotation: 5, limbs: 3, digitLimbs: 2, specialLimbs: 1 };
const key = { ringDimension, spec, seed, body: limbsOf(2 * 4) };
const field = { digits: 2, base: 16, slots: new Uint8Array(8) };

const FORMATS = [
  ["ciphertext", inputFormat, { ciphertext: seeded, layout: { version: 1, lanes: 4 } }],
  ["evaluation key", evaluationKeyFormat, key],
  ["public key", publicKeyFormat, seeded],
  ["result", resultFormat, { ciphertexts: [unseeded, seeded], answers: [[field], []] }],
];

function expectRefusal(format, bytes, fault, code = "INVALID_MESSAGE") {
  const error = { name: "BlindrankError", code, message: expect.stringContaining(fault) };
  expect(() => format.decode(bytes)).toThrow(expect.objectContaining(error));
}

describe.each(FORMATS)("the %s format", (name, format, value) => {
  const bytes = format.encode(value);

  test("names itself, and gives back what was put in", () => {
    const { format: named, version } = decodeFrame(bytes);
    expect([named, version]).toEqual([name, 1]);
    expect(format.decode(bytes)).toEqual(value);
  });

  test("is not mistaken for another", () => {
    for (const [otherName, other] of FORMATS.filter(([candidate]) => candidate !== name)) {
      expectRefusal(other, bytes, `Expected the format "${otherName}" but found "${name}"`);
    }
  });

  test("reports a newer version as such, whatever that version holds", () => {
    expectRefusal(format, encodeFrame({ format: name, version: 2 }), `${name} has version 2`, "UNSUPPORTED_VERSION");
  });

  test("refuses a frame without its envelope or its fields", () => {
    for (const other of [null, 5, [], value, { format: name, version: 1 }]) {
      expectRefusal(format, encodeFrame(other), `This ${name} is damaged`);
    }
  });
});

test.each([
  ["a body that is a byte short", { body: limbsOf(1).subarray(1) }, "size does not match"],
  ["both a seed and c1", { body: limbsOf(2) }, "size does not match"],
  ["neither a seed nor c1", { seed: undefined }, "size does not match"],
  ["more limbs than its ring's chain", { limbs: 8, body: limbsOf(8) }, "size does not match"],
  ["no limbs", { limbs: 0, body: limbsOf(0) }, "ciphertext.limbs"],
  ["an unknown ring", { ringDimension: 2 ** 12 }, "ciphertext.ringDimension"],
  ["a short seed", { seed: seed.subarray(1) }, "expected 32 bytes"],
  ["no seed but text", { seed: "s".repeat(32) }, "expected bytes"],
  ["no body", { body: undefined }, "ciphertext.body"],
  ["a scale of zero", { scale: 0 }, "ciphertext.scale"],
  ["an infinite scale", { scale: Number.POSITIVE_INFINITY }, "ciphertext.scale"],
])("a ciphertext with %s is refused", (_, change, fault) => {
  expectRefusal(inputFormat, inputFormat.encode({ ciphertext: { ...seeded, ...change }, layout: {} }), fault);
});

test.each([
  ["a digit missing", { body: limbsOf(4) }, "size does not match"],
  ["special primes beyond the chain", { spec: { ...spec, specialLimbs: 5 }, body: limbsOf(16) }, "size does not match"],
  ["a negative rotation", { spec: { ...spec, rotation: -1 } }, "spec.rotation"],
  ["empty digits", { spec: { ...spec, digitLimbs: 0 } }, "spec.digitLimbs"],
  ["an unknown ring", { ringDimension: 64 }, "ringDimension"],
])("an evaluation key with %s is refused", (_, change, fault) => {
  expectRefusal(evaluationKeyFormat, evaluationKeyFormat.encode({ ...key, ...change }), fault);
});

test("a public key needs its seed and the right size", () => {
  expectRefusal(publicKeyFormat, publicKeyFormat.encode(unseeded), "seed");
  expectRefusal(publicKeyFormat, publicKeyFormat.encode({ ...seeded, limbs: 2 }), "size does not match");
});

test("a result needs a ciphertext, and fields of 1 to 128 digits", () => {
  expectRefusal(resultFormat, resultFormat.encode({ ciphertexts: [], answers: [] }), "ciphertexts");
  for (const digits of [0, 129]) {
    const result = { ciphertexts: [unseeded], answers: [[{ ...field, digits }]] };
    expectRefusal(resultFormat, resultFormat.encode(result), "digits");
  }
});
