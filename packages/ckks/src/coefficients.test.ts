import fc from "fast-check";
import { expect, test } from "vitest";
import {
  addSmall,
  composeCoefficients,
  liftLimb,
  liftMixedRadix,
  splitCoefficients,
  toMixedRadix,
} from "./coefficients.ts";
import { nttPrimes } from "./primes.ts";
import { createPrivateRing } from "./private-ring.ts";

const N = 32;
const INSECURE_CHAIN = { ringDimension: N, primes: nttPrimes(N, 5) };
const { primes } = INSECURE_CHAIN;
const { ring, heap } = await createPrivateRing(INSECURE_CHAIN);
const [high, low, ...polynomial] = heap.allocate(2 + primes.length);

const listOf = (item) => fc.array(item, { minLength: N, maxLength: N });
const mod = (x, q) => Number(((x % BigInt(q)) + BigInt(q)) % BigInt(q));
const residuesOf = (wholes) => primes.map((q) => Array.from(wholes, (whole) => mod(BigInt(whole), q)));
const padded = (...values) => Float64Array.from({ length: N }, (_, i) => values[i] ?? 0);

function lifted(coefficients, factor, small = new Int8Array(N)) {
  const split = splitCoefficients(ring, coefficients, high, low);
  addSmall(ring, split, small);
  return polynomial.map((block, limb) => {
    liftLimb(ring, block, limb, split, factor);
    ring.inverseNtt(block, block, limb);
    return [...ring.words(block)];
  });
}

function composed(wholes, limbs) {
  for (const [limb, residues] of residuesOf(wholes).entries()) ring.words(polynomial[limb]).set(residues);
  return composeCoefficients(ring, polynomial.slice(0, limbs));
}

test("coefficients are rounded, multiplied by the factor and reduced exactly", () => {
  const coefficient = fc.oneof(
    fc.maxSafeInteger(),
    fc.integer().map((x) => x / 7),
  );
  fc.assert(
    fc.property(listOf(coefficient), fc.nat(primes.at(-1) - 1), (coefficients, factor) => {
      const expected = coefficients.map((c) => BigInt(Math.round(c)) * BigInt(factor));
      expect(lifted(Float64Array.from(coefficients), factor)).toEqual(residuesOf(expected));
    }),
  );
});

test("an error is added exactly, even to coefficients whose last bit a double would round away", () => {
  const edge = fc.constantFrom(0, -1, 2 ** 29 - 1, 2 ** 29, 2 ** 56, -(2 ** 56));
  fc.assert(
    fc.property(
      listOf(fc.oneof(edge, fc.maxSafeInteger())),
      listOf(fc.integer({ min: -128, max: 127 })),
      (message, small) => {
        const sums = message.map((c, i) => BigInt(c) + BigInt(small[i]));
        expect(lifted(Float64Array.from(message), 1, Int8Array.from(small))).toEqual(residuesOf(sums));
      },
    ),
    { examples: [[Array(N).fill(0), Array(N).fill(0)]] },
  );
});

test.each([29, 53, 56, 57, 58, 90, 140])("no bit is lost from coefficients next to ±2^%i", (bits) => {
  const neighbours = [2 ** bits, 2 ** bits - 2 ** Math.max(0, bits - 53), 2 ** bits + 2 ** Math.max(0, bits - 52)];
  for (const value of neighbours) expect(lifted(padded(value, -value))).toEqual(residuesOf(padded(value, -value)));
});

test("beside a huge coefficient, others are off by less than its last bit", () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), fc.nat(40), (mantissa, shift) => {
      const value = mantissa * 2 ** shift;
      lifted(padded(2 ** 100, value));
      const [huge, other] = composeCoefficients(ring, polynomial);
      expect(Math.abs(huge - 2 ** 100)).toBeLessThanOrEqual(2 ** 49);
      expect(Math.abs(other - value)).toBeLessThanOrEqual(2 ** 44);
    }),
  );
});

test.each([1, 2, 3, 5])("residues in %i limbs compose to the centred number, up to half the modulus", (limbs) => {
  const half = primes.slice(0, limbs).reduce((product, q) => product * BigInt(q), 1n) / 2n;
  const whole = fc.oneof(fc.bigInt(-half, half), fc.constantFrom(half, -half, 0n, 1n, -1n));
  fc.assert(
    fc.property(listOf(whole), (wholes) => {
      const result = composed(wholes, limbs);
      const isWrong = (x, i) => !(Math.abs(result[i] - Number(x)) <= Math.abs(Number(x)) * 2 ** -50);
      expect(wholes.filter(isWrong)).toEqual([]);
    }),
    { numRuns: 30 },
  );
});

test("small numbers compose exactly in a modulus beyond the largest double", async () => {
  const long = await createPrivateRing({ ringDimension: N, primes: nttPrimes(N, 40) });
  const wholes = padded(-1, 2 ** 40, 0, 7);
  const blocks = long.heap.allocate(40);
  for (const [limb, q] of long.ring.primes.entries())
    long.ring.words(blocks[limb]).set(wholes.map((x) => mod(BigInt(x), q)));
  expect(composeCoefficients(long.ring, blocks)).toEqual(wholes);
});

test("numbers of up to 52 bits compose exactly, however many limbs there are", () => {
  fc.assert(
    fc.property(listOf(fc.bigInt(-(2n ** 52n), 2n ** 52n)), fc.integer({ min: 2, max: 5 }), (wholes, limbs) => {
      expect([...composed(wholes, limbs)]).toEqual(wholes.map(Number));
    }),
  );
});

test.each([1, 2, 3, 4])("the lift from %i limbs is BigInt's centred one, at and beside ±Q/2 too", (limbs) => {
  const Q = primes.slice(0, limbs).reduce((product, q) => product * BigInt(q), 1n);
  const half = Q / 2n;
  const edges = [0n, 1n, -1n, half, half - 1n, half + 1n, half + 2n, -half, 1n - half, -half - 1n];
  const [out] = heap.allocate(1);
  fc.assert(
    fc.property(listOf(fc.bigInt(0n, Q - 1n)), fc.integer({ min: 1, max: 2 ** 29 }), (drawn, factor) => {
      const wholes = [...edges, ...drawn].slice(0, N);
      const digits = polynomial.slice(0, limbs);
      for (const [limb, block] of digits.entries()) ring.words(block).set(residuesOf(wholes)[limb]);
      toMixedRadix(ring, digits);
      const centred = wholes.map((whole) => ((((whole + half) % Q) + Q) % Q) - half);
      const limbsOfLift = primes.map((_, limb) => {
        liftMixedRadix(ring, out, limb, digits, factor);
        ring.inverseNtt(out, out, limb);
        return [...ring.words(out)];
      });
      expect(limbsOfLift).toEqual(residuesOf(centred.map((whole) => whole * BigInt(factor))));
    }),
  );
});
