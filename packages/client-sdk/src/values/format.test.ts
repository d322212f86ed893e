import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { quantise } from "./format.ts";

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const decimal = fc
  .tuple(fc.integer(), fc.integer({ min: -6, max: 3 }))
  .map(([mantissa, exponent]) => Number(`${mantissa}e${exponent}`));
const failure = (code, fault) => expect.objectContaining({ code, message: expect.stringContaining(fault) });

/** Codes lie among the levels, compare as their values do, and lead back to them. −0 comes back as 0. */
function expectFaithful(values, format) {
  const { codes, levels, valueAt } = quantise(values, format);
  const comparisons = (list) => list.flatMap((a) => list.map((b) => Number(a > b) - Number(a < b)));
  expect(codes.filter((code) => code < 0n || code >= BigInt(levels))).toEqual([]);
  expect(comparisons(codes)).toEqual(comparisons(values));
  expect(codes.map((code) => valueAt(code))).toEqual(values.map((value) => value + 0));
}

describe("an inferred format", () => {
  test.each([
    ["any finite doubles", finite],
    ["decimals", decimal],
    ["whole numbers", fc.maxSafeInteger()],
    ["neighbouring doubles", fc.double({ min: 1, max: 1 + 2 ** -48, noNaN: true })],
    ["subnormal numbers", fc.double({ min: -1e-321, max: 1e-321, noNaN: true })],
    ["extremes", fc.constantFrom(0, -0, 1, Number.MIN_VALUE, -Number.MIN_VALUE, Number.MAX_VALUE, -Number.MAX_VALUE)],
  ])("keeps the order of %s, and gives them back exactly", (_, value) => {
    fc.assert(
      fc.property(fc.array(value, { minLength: 1, maxLength: 8 }), (values) => expectFaithful(values)),
      { numRuns: 300 },
    );
  });

  test.each([
    [
      [50, 10, 20],
      [4n, 0n, 1n],
    ],
    [
      [0.1, 0.3, 0.2],
      [0n, 2n, 1n],
    ],
    [
      [-1.25, 0, -0.5],
      [0n, 5n, 3n],
    ],
    [
      [1e300, 3e300],
      [0n, 1n],
    ],
    [
      [7, 7],
      [0n, 0n],
    ],
    [
      [-0, 0],
      [0n, 0n],
    ],
  ])("is the coarsest decimal grid through %j", (values, codes) => {
    expect(quantise(values)).toMatchObject({ codes, levels: 16 });
  });

  test("tells the server only one of a few widths", () => {
    const widths = [4, 7, 12, 16, 24, 32, 48, 56];
    const widthUpTo = (last) => Math.log2(quantise([0, 1, last]).levels);
    widths.slice(0, -1).forEach((width, i) => {
      expect([widthUpTo(2 ** width - 1), widthUpTo(2 ** width)]).toEqual([width, widths[i + 1]]);
    });
    expect([widthUpTo(7.2e16), widthUpTo(7.3e16)]).toEqual([56, 64]);
  });

  test("has no value outside the range of the input", () => {
    const { valueAt } = quantise([10, 20, 50]);
    expect([valueAt(-1n), valueAt(5n), valueAt(9n, 2n)]).toEqual([undefined, undefined, undefined]);
  });

  test("reads a blend of levels in decimal", () => {
    expect(quantise([0.1, 0.2]).valueAt(1n, 2n)).toBe(0.15);
  });

  test("has no value for the keys of NaN and the infinities, or beyond 64 bits", () => {
    const { codes, levels, valueAt } = quantise([-Number.MAX_VALUE, 1, Number.MAX_VALUE]);
    const impossible = [codes[0] - 1n, codes[2] + 1n, 0n, 2n ** 64n - 1n, codes[1] + 2n ** 64n, codes[1] - 2n ** 64n];
    expect(levels).toBe(2 ** 64);
    expect(impossible.map((level) => valueAt(level))).toEqual(impossible.map(() => undefined));
  });
});

describe("a declared format", () => {
  const format = { min: -1, max: 1, step: 0.1 };

  test("has the same levels and codes whatever the other values are", () => {
    expect(quantise([0.3], format)).toMatchObject({ levels: 21, codes: [13n] });
    expect(quantise([-1, 0.3, 1, -0], format)).toMatchObject({ levels: 21, codes: [0n, 13n, 20n, 10n] });
  });

  test("keeps the order of any values on its grid, and gives them back exactly", () => {
    const steps = fc.array(fc.nat(1000), { minLength: 1, maxLength: 8 });
    fc.assert(
      fc.property(fc.integer(), fc.integer({ min: 1, max: 999 }), steps, (origin, step, counts) => {
        const at = (count) => (origin + count * step) / 100;
        expectFaithful(counts.map(at), { min: at(0), max: at(1000), step: step / 100 });
      }),
    );
  });

  test.each([
    [{ min: 0, max: 0, step: 1 }, 1],
    [{ min: 0, max: 10, step: 3 }, 4],
    [{ min: 0, max: 2 ** 48 - 2, step: 1 }, 2 ** 48 - 1],
    [{ min: 0, max: 2 ** 48, step: 1 }, 2 ** 56],
  ])("%j has %d levels", (declared, levels) => {
    expect(quantise([0], declared).levels).toBe(levels);
  });

  test.each([
    [-1.1, "Value -1.1 is below"],
    [1.1, "Value 1.1 is above"],
    [0.25, "Value 0.25 is between the steps"],
    [0.1 + 0.2, "Value 0.30000000000000004 is between the steps"],
  ])("refuses the value %d", (value, fault) => {
    expect(() => quantise([0, value], format)).toThrow(failure("VALUE_OUT_OF_RANGE", fault));
  });

  test.each([
    [{ ...format, step: 0 }],
    [{ ...format, step: -1 }],
    [{ ...format, min: 2 }],
    [{ ...format, min: Number.NaN }],
    [{ ...format, max: Number.POSITIVE_INFINITY }],
    [{ ...format, step: "0.1" }],
    [{ min: 0, max: 1 }],
    [null],
  ])("%o is not valid", (declared) => {
    expect(() => quantise([0], declared)).toThrow(failure("INVALID_INPUT", "The format is not valid"));
  });

  test("may not have more than 2^56 levels", () => {
    expect(() => quantise([0], { min: 0, max: 1, step: 1e-17 })).toThrow(failure("TOO_LARGE", "2^56 levels"));
  });
});

describe("an edge's level", () => {
  function expectParts(values, edges, format?) {
    const { codes, levels, levelFrom } = quantise(values, format, true);
    for (const edge of [...edges, ...values]) {
      const level = levelFrom(edge);
      expect(codes.map((code) => code < level)).toEqual(values.map((value) => value < edge));
      expect(level >= 0n && level < BigInt(levels)).toBe(true);
    }
  }

  test.each([
    ["any finite doubles", finite],
    ["decimals", decimal],
    ["a few tenths", fc.integer({ min: -8, max: 8 }).map((tenths) => tenths / 10)],
  ])("is above the codes of just the values below it, for %s", (_, value) => {
    const edges = fc.array(fc.oneof(value, finite, decimal));
    fc.assert(fc.property(fc.array(value, { minLength: 1 }), edges, (values, some) => expectParts(values, some)));
  });

  test("is the count of a declared format's values below it", () => {
    const whole = fc.integer({ min: -40, max: 40 });
    fc.assert(
      fc.property(whole, fc.integer({ min: 1, max: 7 }), fc.nat(9), whole, (min, step, last, halves) => {
        const values = Array.from({ length: last + 1 }, (_, level) => min + level * step);
        const { levelFrom } = quantise([min], { min, max: values[last], step }, true);
        expect(levelFrom(halves / 2)).toBe(BigInt(values.filter((value) => value < halves / 2).length));
      }),
    );
  });

  test("has room above values that fill their width", () => {
    expectParts([0, 1, 15], [16, 1e300]);
    expectParts([0, 15], [16], { min: 0, max: 15, step: 1 });
  });
});
