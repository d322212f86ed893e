import fc from "fast-check";
import { expect, test } from "vitest";
import { degreeOf, divide, interpolate, valueAt } from "./series.ts";

const unit = fc.integer({ min: -1000, max: 1000 }).map((whole) => whole / 1000);
const coefficients = (minLength, maxLength) => fc.array(unit, { minLength, maxLength, size: "max" });
const chebyshev = (k, x) => Math.cos(k * Math.acos(x));

test("a series is the sum of its Chebyshev polynomials", () => {
  fc.assert(
    fc.property(coefficients(1, 64), unit, (series, x) => {
      const sum = series.reduce((total, coefficient, k) => total + coefficient * chebyshev(k, x), 0);
      expect(valueAt(series, x)).toBeCloseTo(sum, 10);
    }),
  );
});

test("trailing zeros do not count towards the degree", () => {
  expect(degreeOf([1, 0, 2, 0, 0])).toBe(2);
});

test("a series is its quotient times the divisor, plus a remainder of lower degree", () => {
  const divisions = fc.integer({ min: 1, max: 32 }).chain((g) => fc.tuple(fc.constant(g), coefficients(g + 1, 2 * g)));
  fc.assert(
    fc.property(divisions, unit, ([g, series], x) => {
      const { quotient, remainder } = divide(series, g);
      expect(degreeOf(remainder)).toBeLessThan(g);
      expect(valueAt(quotient, x) * chebyshev(g, x) + valueAt(remainder, x)).toBeCloseTo(valueAt(series, x), 10);
    }),
  );
});

test("interpolation gives a polynomial its own coefficients back", () => {
  fc.assert(
    fc.property(coefficients(1, 40), (series) => {
      const found = interpolate((x) => valueAt(series, x), series.length - 1);
      expect(found).toEqual(series.map((coefficient) => expect.closeTo(coefficient, 10)));
    }),
  );
});

test("interpolation leaves exact zeros, which cost no multiplication", () => {
  expect(interpolate((x) => x ** 3, 5)).toEqual([0, expect.closeTo(0.75, 12), 0, expect.closeTo(0.25, 12), 0, 0]);
});

test("the interpolant of a smooth function is close to it between the nodes", () => {
  const series = interpolate(Math.exp, 12);
  fc.assert(fc.property(unit, (x) => Math.abs(valueAt(series, x) - Math.exp(x)) < 1e-11));
});
