import { expect, test } from "vitest";
import { Parameters, RING_DIMENSIONS } from "./parameters.ts";
import { isPrime, nttPrimes, primitiveRoot } from "./primes.ts";

function hasNoDivisor(candidate) {
  for (let divisor = 2; divisor * divisor <= candidate; divisor++) if (candidate % divisor === 0) return false;
  return candidate >= 2;
}

test.each([0, 2 ** 29, 2 ** 30 - 10_000])("isPrime agrees with trial division on 10,000 numbers from %i", (from) => {
  const candidates = Array.from({ length: 10_000 }, (_, i) => from + i);
  expect(candidates.filter(isPrime)).toEqual(candidates.filter(hasNoDivisor));
});

test("composites that fool the bases 2, 3 and 5 are found out", () => {
  expect([2047, 1_373_653, 25_326_001, 161_304_001, 960_946_321].filter(isPrime)).toEqual([]);
});

test.each([64, ...RING_DIMENSIONS])("nttPrimes(%i) lists the largest suitable primes, and skips none", (n) => {
  const expected = [];
  for (let q = 2 ** 30 + 1 - 2 * n; expected.length < 120; q -= 2 * n) if (hasNoDivisor(q)) expected.push(q);
  expect(nttPrimes(n, 120)).toEqual(expected);
});

test("nttPrimes stops when there are no more", () => {
  expect(nttPrimes(2 ** 25, 10)).toEqual([7 * 2 ** 26 + 1]);
});

test.each(RING_DIMENSIONS)("each prime of ring %i gets a root whose n-th power is −1", (n) => {
  for (const q of Parameters.standard(n).primes) {
    let power = BigInt(primitiveRoot(n, q));
    for (let exponent = 1; exponent < n; exponent *= 2) power = (power * power) % BigInt(q);
    expect(Number(power)).toBe(q - 1);
  }
});
