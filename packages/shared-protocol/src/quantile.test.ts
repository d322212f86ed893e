import fc from "fast-check";
import { expect, test } from "vitest";
import { quantilePositions } from "./quantile.ts";

const positionsOf = (q, length, levels = 100) => quantilePositions({ type: "quantile", q }, length, levels);

test.each([
  [0, 10, 1, 0n, 1n, "single"],
  [1, 10, 10, 0n, 1n, "single"],
  [0.37, 1, 1, 0n, 1n, "single"],
  [0.25, 4, 1, 3n, 4n, "blend"],
  [0.95, 2, 1, 19n, 20n, "blend"],
  [0.04, 2, 1, 1n, 25n, "pair"],
  [1e-7, 3, 1, 1n, 5_000_000n, "pair"],
  // In doubles, 0.29 × 100 is 28.999999999999996.
  [0.29, 101, 30, 0n, 1n, "single"],
])(
  "quantile %d of %i values lies after value %i by %s/%s, as a %s",
  (q, length, lower, numerator, denominator, form) => {
    expect(positionsOf(q, length)).toEqual([{ lower, numerator, denominator, form }]);
  },
);

test("the median is the middle value, or halfway between the middle two", () => {
  expect([5, 6].flatMap((length) => quantilePositions({ type: "median" }, length, 100))).toEqual([
    { lower: 3, numerator: 0n, denominator: 1n, form: "single" },
    { lower: 3, numerator: 1n, denominator: 2n, form: "blend" },
  ]);
});

test("several quantiles keep their order", () => {
  expect(positionsOf([1, 0, 0.5, 0], 5).map(({ lower }) => lower)).toEqual([5, 1, 3, 1]);
});

test("levels that lie on no even grid are never blended", () => {
  expect([2 ** 56, 2 ** 64].map((levels) => positionsOf(0.5, 2, levels)[0].form)).toEqual(["blend", "pair"]);
});

test("a position is exactly q·(length − 1), and has an upper neighbour when it needs one", () => {
  fc.assert(
    fc.property(fc.nat(10_000), fc.integer({ min: 1, max: 16_384 }), (basisPoints, length) => {
      const [{ lower, numerator, denominator }] = positionsOf(basisPoints / 10_000, length);
      expect((BigInt(lower - 1) * denominator + numerator) * 10_000n).toBe(
        BigInt(basisPoints * (length - 1)) * denominator,
      );
      expect(numerator).toBeLessThan(denominator);
      expect(lower + Number(numerator > 0n)).toBeLessThanOrEqual(length);
    }),
    { numRuns: 500 },
  );
});
