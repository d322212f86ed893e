import { nttPrimes } from "@blindrank/ckks";
import { describe, expect, test } from "vitest";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { run, stepsOf } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { evaluateSeries, seriesInputScale } from "./paterson-stockmeyer.ts";
import { valueAt } from "./series.ts";

const SLOTS = 32;
const LIMBS = 24;
const INSECURE_CHAIN = { ringDimension: 2 * SLOTS, primes: nttPrimes(2 * SLOTS, LIMBS) };
const POINTS = Array.from({ length: SLOTS }, (_, i) => (2 * i) / (SLOTS - 1) - 1);
const DEGREES = [...Array.from({ length: 70 }, (_, i) => i + 1), 100, 127, 128, 129, 255, 256, 511, 1023];
const gaussians = await Gaussians.from(1);

/** Coefficients with no pattern, which fall off as those of a step do. */
const dense = (degree) => Array.from({ length: degree + 1 }, (_, k) => Math.sin((k + 1) ** 2) / (k + 1));
const SHAPES = {
  dense,
  "odd or even": (degree) => dense(degree).map((coefficient, k) => ((degree - k) % 2 === 0 ? coefficient : 0)),
  "a single term": (degree) => dense(degree).map((coefficient, k) => (k === degree ? coefficient : 0)),
};

function evaluate(series, options) {
  const evaluator = new Evaluator(INSECURE_CHAIN);
  const scale = seriesInputScale(evaluator, LIMBS, options.width);
  const output = evaluateSeries(evaluator, evaluator.read("x", { limbs: LIMBS, scale }), series, options);
  evaluator.write("y", output);
  const program = evaluator.program();
  const simulator = new Simulator(INSECURE_CHAIN, gaussians);
  simulator.encrypt("x", POINTS, scale);
  run(program, simulator);
  const slots = simulator.decrypt("y", output);
  return {
    ...output,
    error: Math.max(...POINTS.map((x, i) => Math.abs(slots[i] - valueAt(series, x)))),
    products: stepsOf(program, "combine").flatMap(({ products }) => products).length,
  };
}

describe.each([
  { width: 1, tolerance: 2e-6 },
  { width: 2, tolerance: 1e-12 },
])("at width $width", ({ width, tolerance }) => {
  test.each(Object.keys(SHAPES))("a series that is %s has its value after ⌈log2(d + 1)⌉ levels", (shape) => {
    for (const degree of DEGREES) {
      const { error, limbs } = evaluate(SHAPES[shape](degree), { width });
      // The series gets steeper with its degree, and so does the noise.
      expect(error, `degree ${degree}`).toBeLessThan(degree * tolerance);
      expect(LIMBS - limbs, `degree ${degree}`).toBe(width * degree.toString(2).length);
    }
  });

  test("degree d takes O(√d) products", () => {
    for (const degree of DEGREES) {
      const { products } = evaluate(dense(degree), { width });
      expect(products, `degree ${degree}`).toBeLessThanOrEqual(2.2 * Math.sqrt(degree) + Math.log2(degree));
    }
  });

  test("the result has the scale that was asked for", () => {
    const { error, scale } = evaluate(dense(15), { width, scale: 1.25 * 2 ** 30 });
    expect(scale / 2 ** 30).toBeCloseTo(1.25, 12);
    expect(error).toBeLessThan(1e-5);
  });
});
