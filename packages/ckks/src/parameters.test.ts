import { describe, expect, test } from "vitest";
import { CkksError } from "./errors.ts";
import { modulusBits, Parameters, RING_DIMENSIONS } from "./parameters.ts";
import { nttPrimes } from "./primes.ts";

/** The largest log2(QP) for 128-bit security and a ternary secret, as the 2024 Security Guidelines give it. */
const GUIDELINES = [
  [2 ** 13, 214],
  [2 ** 14, 430],
  [2 ** 15, 868],
  [2 ** 16, 1747],
  [2 ** 17, 3523],
];

const bitLength = (primes) => primes.reduce((product, q) => product * BigInt(q), 1n).toString(2).length;

test("the rings are those of the security table", () => {
  expect(RING_DIMENSIONS).toEqual(GUIDELINES.map(([n]) => n));
});

describe.each(GUIDELINES)("ring %i, which allows %i bits", (ringDimension, bound) => {
  const { primes } = Parameters.standard(ringDimension);

  test("the standard chain is the largest primes, within the bound", () => {
    expect(primes).toEqual(nttPrimes(ringDimension, primes.length));
    expect(bitLength(primes)).toBeLessThanOrEqual(bound);
    expect(Math.ceil(modulusBits(primes))).toBe(bitLength(primes));
  });

  test("one more prime is refused", () => {
    const insecure = nttPrimes(ringDimension, primes.length + 1);
    expect(() => new Parameters({ ringDimension, primes: insecure })).toThrow(
      `${bitLength(insecure)} bits at ring dimension ${ringDimension} is below 128-bit security, which allows ${bound}`,
    );
  });
});

test("a modulus of exactly the bound is accepted, and one bit more is refused", () => {
  const ringDimension = 2 ** 16;
  const candidates = nttPrimes(ringDimension, 400).filter((q) => q > 2 ** 29);
  const chains = candidates.slice(59).map((_, start) => candidates.slice(start, start + 59));
  const withBits = (bits) => ({ ringDimension, primes: chains.find((chain) => bitLength(chain) === bits) });
  expect(new Parameters(withBits(1747)).primes).toHaveLength(59);
  expect(() => new Parameters(withBits(1748))).toThrow("below 128-bit security");
});

const [q] = nttPrimes(2 ** 13, 1);

test.each([
  ["a ring below the table", 2 ** 12, [q], "ring dimension 4096 is not one of"],
  ["a ring above the table", 2 ** 18, [q], "is not one of"],
  ["a ring that is no power of two", 10_000, [q], "is not one of"],
  ["an empty chain", 2 ** 13, [], "no primes"],
  ["a small prime", 2 ** 13, [q, 65_537], "65537 is not a whole number of 30 bits"],
  ["a 31-bit prime", 2 ** 13, [2_013_265_921], "not a whole number of 30 bits"],
  ["a fraction", 2 ** 13, [q + 0.5], "not a whole number"],
  ["NaN", 2 ** 13, [Number.NaN], "not a whole number"],
  ["a composite", 2 ** 13, [16_385 * 49_153], "is not prime"],
  ["a prime without the roots of unity", 2 ** 13, [1_000_000_007], "is not 1 modulo 16384"],
  ["a prime for half the ring", 2 ** 13, nttPrimes(2 ** 12, 9).filter((p) => p % 2 ** 14 !== 1), "is not 1 modulo"],
  ["a repeated prime", 2 ** 13, [q, q], "occurs twice"],
])("%s is refused", (_, ringDimension, primes, fault) => {
  expect(() => new Parameters({ ringDimension, primes })).toThrow(CkksError);
  expect(() => new Parameters({ ringDimension, primes })).toThrow(fault);
});

test("an unknown ring has no standard chain", () => {
  expect(() => Parameters.standard(2 ** 12)).toThrow(CkksError);
});

test("parameters cannot change after their check", () => {
  const primes = [q];
  const parameters = new Parameters({ ringDimension: 2 ** 13, primes });
  primes.push(4);
  expect(parameters.primes).toEqual([q]);
  expect(() => parameters.primes.push(4)).toThrow(TypeError);
  expect(() => Object.assign(parameters, { ringDimension: 64 })).toThrow(TypeError);
});
