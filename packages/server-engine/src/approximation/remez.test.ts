import { describe, expect, test } from "vitest";
import { minimaxSign } from "./remez.ts";
import { valueAt } from "./series.ts";

const POINTS = 20_000;

/** The largest error in each run of errors of one sign. */
function peaks(errors) {
  const found = [];
  for (const error of errors) {
    if (found.length === 0 || error * found.at(-1) < 0) found.push(error);
    else if (Math.abs(error) > Math.abs(found.at(-1))) found[found.length - 1] = error;
  }
  return found;
}

function onDenseGrid(series, gap) {
  return Array.from({ length: POINTS + 1 }, (_, i) => valueAt(series, gap + ((1 - gap) * i) / POINTS));
}

function expectRange({ series, low, high }, gap) {
  const values = onDenseGrid(series, gap);
  expect(Math.min(...values)).toBeGreaterThanOrEqual(low - 1e-12);
  expect(Math.max(...values)).toBeLessThanOrEqual(high + 1e-12);
}

const cases = [3, 5, 7, 15, 31].flatMap((degree) => [2 ** -10, 2 ** -5, 0.3].map((gap) => [degree, gap]));

describe.each(cases)("the minimax sign of degree %i for a gap of %f", (degree, gap) => {
  test("is odd, and its error equioscillates at one point more than it has coefficients", () => {
    const { series } = minimaxSign(degree, gap);
    expect(series.map((coefficient) => coefficient !== 0)).toEqual(
      Array.from({ length: degree + 1 }, (_, k) => k % 2 === 1),
    );
    const sizes = peaks(onDenseGrid(series, gap).map((value) => value - 1)).map(Math.abs);
    expect(sizes).toHaveLength((degree + 1) / 2 + 1);
    expect(Math.min(...sizes) / Math.max(...sizes)).toBeGreaterThan(0.999);
  });

  test("stays within the range that it states", () => {
    expectRange(minimaxSign(degree, gap), gap);
  });
});

test("degree 1 is the line 2x/(1 + gap)", () => {
  expect(minimaxSign(1, 0.25)).toEqual({
    series: [0, expect.closeTo(1.6, 12)],
    low: expect.closeTo(0.4, 12),
    high: expect.closeTo(1.6, 12),
  });
});

test.each([
  [3, 0.998],
  [5, 0.984],
  [7, 0.957],
  [15, 0.666],
  [15, 2 ** -20],
])("the stated range holds at the extreme of degree %i and a gap of %f", (degree, gap) => {
  expectRange(minimaxSign(degree, gap), gap);
});
