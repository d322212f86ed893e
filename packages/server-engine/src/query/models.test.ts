import { expect, test } from "vitest";
import { compileModel } from "./models.ts";

const range = { min: -1, max: 3 };
const rows = [
  [1, 2],
  [-3, 0.5],
  [0, 1],
];
const linear = { kind: "linear", weights: rows, bias: [0, 1, -2], range };
const distance = { kind: "distance", points: rows, range: [range, { min: 0, max: 10 }] };
const DISAGREE = "do not agree in length";

test.each([
  ["an unknown kind", { ...linear, kind: "forest" }, "kind"],
  ["an unknown field", { ...linear, biases: [] }, "biases"],
  ["a single output", { ...distance, points: [[1, 2]] }, "points"],
  ["129 outputs", { ...distance, points: Array(129).fill([1, 2]) }, "128"],
  ["no features", { ...distance, points: [[], []] }, "points"],
  ["1,025 features", { ...distance, points: Array(2).fill(Array(1025).fill(0)) }, "1024"],
  ["a weight that is not a number", { ...linear, weights: [...rows.slice(1), [1, Number.NaN]] }, "weights"],
  ["an infinite bias", { ...linear, bias: [0, 0, Number.POSITIVE_INFINITY] }, "bias"],
  ["no range", { ...linear, range: undefined }, "range"],
  ["an empty range", { ...linear, range: { min: 1, max: 1 } }, "min < max"],
  ["too few levels", { ...linear, levels: 3 }, "levels"],
  ["too many levels", { ...linear, levels: 513 }, "levels"],
  ["rows of different lengths", { ...linear, weights: [...rows.slice(1), [1]] }, DISAGREE],
  ["too few biases", { ...linear, bias: [1] }, DISAGREE],
  ["too few ranges", { ...linear, range: [range] }, DISAGREE],
  ["scores beyond the doubles", { ...distance, points: [...rows, [1e200, 0]] }, "overflow"],
])("a model with %s is refused by name, with the cause", (_, model, cause) => {
  const compile = () => compileModel("prices", model);
  expect(compile).toThrow(expect.objectContaining({ code: "INVALID_INPUT" }));
  expect(compile).toThrow(new RegExp(`^Model "prices" is not valid \\(.*${cause}`));
});

test.each([
  ["linear", linear, (sample, i) => rows[i][0] * sample[0] + rows[i][1] * sample[1] + linear.bias[i]],
  ["distance", distance, (sample, i) => (rows[i][0] - sample[0]) ** 2 + (rows[i][1] - sample[1]) ** 2],
])("at the corners of its ranges, a %s model keeps its scores' differences and fits its levels", (_, model, score) => {
  const { source, levels, description } = compileModel("model", model);
  for (const corner of [-1, 1].flatMap((x) => [-1, 1].map((y) => [x, y]))) {
    const sample = description.features.map(({ min, max }, f) => (corner[f] < 0 ? min : max));
    const steps = source.weights.map(([a, b], i) => a * corner[0] + b * corner[1] + source.bias[i]);
    steps.forEach((own, i) => {
      expect(Math.abs(own)).toBeLessThan(levels / 2);
      expect((own - steps[0]) * description.resolution).toBeCloseTo(score(sample, i) - score(sample, 0), 9);
    });
  }
});

test("clients are told the ranges, the outputs and the resolution, and no weight", () => {
  expect(compileModel("model", linear).description).toEqual({
    features: [range, range],
    outputs: 3,
    resolution: expect.any(Number),
  });
});

test("a model whose outputs are all alike scores them all 0", () => {
  const { source } = compileModel("model", { kind: "linear", weights: [[2], [2]], range });
  expect(source).toEqual({ kind: "samples", weights: [[0], [0]], bias: [0, 0] });
});
