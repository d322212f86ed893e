import fc from "fast-check";
import { expect, test } from "vitest";
import { inverseMod, multiplyMod, powerMod, productMod, reduce } from "./modular.ts";
import { Parameters } from "./parameters.ts";

const { primes } = Parameters.standard(2 ** 17);
const prime = fc.constantFrom(...primes);
const word = fc.integer({ min: 0, max: 2 ** 30 - 1 }).chain((x) => fc.constantFrom(x, 2 ** 30 - 1 - x));
const exactProduct = (a, b, q) => Number((BigInt(a) * BigInt(b)) % BigInt(q));

test("multiplyMod is exact for any 30-bit factors, reduced or not", () => {
  fc.assert(
    fc.property(word, word, prime, (a, b, q) => multiplyMod(a, b, q) === exactProduct(a, b, q)),
    { numRuns: 5000 },
  );
  for (const q of primes) {
    const edges = [0, 1, q - 1, q, q + 1, 2 ** 30 - 1];
    for (const a of edges)
      expect(edges.map((b) => multiplyMod(a, b, q))).toEqual(edges.map((b) => exactProduct(a, b, q)));
  }
});

test("multiplyMod is exact for residues of a modulus of any size", () => {
  const modulus = fc.integer({ min: 2, max: 2 ** 30 - 1 });
  fc.assert(
    fc.property(word, word, modulus, (a, b, q) => multiplyMod(a % q, b % q, q) === exactProduct(a, b, q)),
    { numRuns: 2000 },
  );
});

test("products next to a multiple of q, where the float quotient is off by one, are exact", () => {
  for (const q of primes) {
    for (let a = 123_456_789; a < q; a += 23_456_789) {
      const inverse = inverseMod(a, q);
      expect([multiplyMod(a, inverse, q), multiplyMod(a, q - inverse, q)]).toEqual([1, q - 1]);
      expect(exactProduct(a, inverse, q)).toBe(1);
    }
  }
});

test("powers and products agree with BigInt", () => {
  fc.assert(
    fc.property(word, fc.nat(200), fc.array(word), prime, (base, exponent, factors, q) => {
      expect(powerMod(base, exponent, q)).toBe(Number(BigInt(base) ** BigInt(exponent) % BigInt(q)));
      expect(productMod(factors, q)).toBe(factors.reduce((product, x) => exactProduct(product, x, q), 1));
    }),
  );
});

test("any whole double reduces into [0, q)", () => {
  const whole = fc.double({ noNaN: true, noDefaultInfinity: true }).map(Math.trunc);
  fc.assert(
    fc.property(fc.oneof(whole, fc.maxSafeInteger()), prime, (x, q) => {
      expect(reduce(x, q)).toBe(Number(((BigInt(x) % BigInt(q)) + BigInt(q)) % BigInt(q)));
    }),
    { numRuns: 500 },
  );
  expect(reduce(-primes[0], primes[0])).toBe(0);
});
