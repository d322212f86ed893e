import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Encoder } from "./encoder.ts";

const vectorOf = (length) =>
  fc.array(
    fc.integer({ min: -1e6, max: 1e6 }).map((x) => x / 1e6),
    { minLength: length, maxLength: length },
  );
const distance = (a, b) => a.reduce((worst, x, i) => Math.max(worst, Math.abs(x - b[i])), 0);

/** The definition: the real (cos) or imaginary (sin) part of the polynomial at ζ^(3ʲ), for each slot j. */
function embed(coefficients, part) {
  const n = coefficients.length;
  return Array.from({ length: n / 2 }, (_, slot) => {
    const exponent = Number(3n ** BigInt(slot) % BigInt(2 * n));
    return coefficients.reduce((sum, c, i) => sum + c * part((Math.PI * ((i * exponent) % (2 * n))) / n), 0);
  });
}

describe.each([32, 64, 128])("ring %i", (n) => {
  const encoder = new Encoder(n);
  const scale = 1000;

  test("an encoded polynomial takes the scaled values, and they are real", () => {
    fc.assert(
      fc.property(vectorOf(n / 2), (values) => {
        const coefficients = encoder.encode(values, scale).map((c) => c / scale);
        expect(distance(values, embed(coefficients, Math.cos))).toBeLessThan(1e-13);
        expect(Math.hypot(...embed(coefficients, Math.sin))).toBeLessThan(1e-13);
      }),
      { numRuns: 20 },
    );
  });

  test("decoding gives the real parts of any polynomial's values, and wipes it", () => {
    fc.assert(
      fc.property(vectorOf(n), (polynomial) => {
        const coefficients = Float64Array.from(polynomial, (c) => c * scale);
        expect(distance(embed(polynomial, Math.cos), encoder.decode(coefficients, scale))).toBeLessThan(1e-12);
        expect(coefficients).toEqual(new Float64Array(n));
      }),
      { numRuns: 20 },
    );
  });

  test("slots beyond a short vector are zero", () => {
    const expected = [3, -4, ...Array(n / 2 - 2).fill(0)];
    expect(distance(expected, encoder.decode(encoder.encode([3, -4], scale), scale))).toBeLessThan(1e-13);
  });
});

test.each([2 ** 13, 2 ** 16, 2 ** 17])("at ring %i, a round trip loses only the rounding of coefficients", (n) => {
  const encoder = new Encoder(n);
  const values = Array.from({ length: n / 2 }, (_, i) => Math.sin(i * i));
  const coefficients = encoder.encode(values, 2 ** 30);
  const roundingError = Math.sqrt(n / 12) / 2 ** 30;
  expect(distance(values, encoder.decode(coefficients.slice(), 2 ** 30))).toBeLessThan(1e-13);
  expect(distance(values, encoder.decode(coefficients.map(Math.round), 2 ** 30))).toBeLessThan(6 * roundingError);
});
