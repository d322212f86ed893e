import { expect, test } from "vitest";
import { readFields, shareOf } from "./fields.ts";

const IMPLAUSIBLE = expect.objectContaining({ name: "BlindrankError", code: "DECRYPTION_FAILED" });

function field(places, digits = 1, base = 10) {
  // Places in a decoded frame may be unaligned.
  return { digits, base, slots: Uint8Array.of(0, ...new Uint8Array(Uint32Array.from(places).buffer)).subarray(1) };
}

const read = (slots, places, exact = true) => readFields([Float64Array.from(slots)], [[field(places)]], exact)[0][0];

test("slots are rounded and read in the order of their places", () => {
  expect(read([2.39, 0.39, -0.61, -0.2], [2, 0, 3])).toEqual([-1n, 2n, 0n]);
});

test("places run through all ciphertexts, for each field of each query", () => {
  const results = [Float64Array.of(1, 2), Float64Array.of(3, 4)];
  expect(readFields(results, [[field([3]), field([0, 2])], [field([1])]], true)).toEqual([[[4n], [1n, 3n]], [[2n]]]);
});

test("digits come lowest first, may be negative, and add up exactly beyond 2^53", () => {
  const results = [Float64Array.of(1, 0, 256, -3, 1, 0)];
  expect(readFields(results, [[field([0, 1, 2, 3, 4, 5], 3, 2 ** 28)]], true)).toEqual([
    [[2n ** 64n + 1n, 2n ** 28n - 3n]],
  ]);
});

test.each([
  ["a slot far from a whole number", [1.41, 0], [0]],
  ["a slot that was not cleared", [1, 1], [0]],
  ["a remnant in a cleared slot", [1, -0.41], [0]],
  ["NaN in the answer", [Number.NaN, 0], [0]],
  ["NaN in a cleared slot", [1, Number.NaN], [0]],
  ["an infinite slot", [Number.POSITIVE_INFINITY, 0], [0]],
  ["a slot so large that rounding would keep its noise", [2 ** 60 / 3, 0], [0]],
  ["a place beyond the slots", [0, 0], [2]],
])("%s is refused", (_, slots, places) => {
  expect(() => read(slots, places)).toThrow(IMPLAUSIBLE);
});

test("a field that ends within a number is refused", () => {
  expect(() => readFields([new Float64Array(4)], [[field([0, 1, 2], 2)]], true)).toThrow(IMPLAUSIBLE);
});

test("scores may leave fractions, but still only whole numbers come out and other slots must be clear", () => {
  expect(read([1.49, 0], [0], false)).toEqual([1n]);
  expect(() => read([1, 0.45], [0], false)).toThrow(IMPLAUSIBLE);
});

test("the error says nothing of the slots, or of which check failed", () => {
  const errorOf = (slots) => {
    try {
      return read(slots, [0]);
    } catch ({ message, cause }) {
      return { message, cause };
    }
  };
  expect(errorOf([7.45, 0])).toEqual({ message: expect.not.stringMatching(/\d/), cause: undefined });
  expect(errorOf([7.45, 0])).toEqual(errorOf([1, 3]));
});

test("a batch's field is shared out equally, or refused", () => {
  expect(shareOf([1n, 2n, 3n, 4n], 1, 2)).toEqual([3n, 4n]);
  expect(() => shareOf([1n, 2n, 3n], 0, 2)).toThrow(IMPLAUSIBLE);
  expect(() => shareOf(undefined, 0, 1)).toThrow(IMPLAUSIBLE);
});
