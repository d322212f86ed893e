import { toDecimal } from "@blindrank/shared-protocol";
import fc from "fast-check";
import { expect, test } from "vitest";
import { interpolate, nearestDouble } from "./fraction.ts";

const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
const quotient = (mantissa, denominator) => nearestDouble({ mantissa, exponent: 0 }, denominator);

test("every double comes back from its decimal, also as a fraction that is not in lowest terms", () => {
  fc.assert(
    fc.property(finite, fc.bigInt(1n, 1000n), (value, factor) => {
      const { mantissa, exponent } = toDecimal(value);
      expect(nearestDouble({ mantissa, exponent })).toBe(value);
      expect(nearestDouble({ mantissa: mantissa * factor, exponent }, factor)).toBe(value);
    }),
    { numRuns: 500 },
  );
});

test("a quotient of safe integers is rounded as IEEE division rounds it", () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), fc.maxSafeNat(), (a, b) => {
      expect(quotient(BigInt(a), BigInt(b + 1))).toBe(a / (b + 1));
    }),
    { numRuns: 500 },
  );
});

test.each([1, -1])("a tie goes to the even double, and the least excess breaks it (sign %i)", (sign) => {
  const huge = 3n * 10n ** 1200n;
  const near = (tie, excess) => sign * quotient(BigInt(sign) * ((2n ** 53n + tie) * huge + excess), huge) - 2 ** 53;
  expect([near(1n, -1n), near(1n, 0n), near(1n, 1n)]).toEqual([0, 0, 2]);
  expect([near(3n, -1n), near(3n, 0n), near(3n, 1n)]).toEqual([2, 4, 4]);
});

test("ties between subnormal numbers are rounded rightly too", () => {
  expect([1n, 2n, 3n].map((halves) => quotient(halves, 2n ** 1075n))).toEqual([0, 5e-324, 1e-323]);
});

test("interpolation works in decimal, and does not overflow", () => {
  expect(interpolate(0.1, 0.2, 1n, 2n)).toBe(0.15);
  expect(interpolate(10, 20, 1n, 3n)).toBe(40 / 3);
  expect(interpolate(-Number.MAX_VALUE, Number.MAX_VALUE, 1n, 2n)).toBe(0);
  expect(interpolate(Number.MAX_VALUE, Number.MAX_VALUE, 1n, 7n)).toBe(Number.MAX_VALUE);
});
