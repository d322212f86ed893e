import { expect, test } from "vitest";
import { times } from "../circuit/context.ts";
import { freshNoise, PRIME_SCALE } from "../evaluator/noise.ts";
import { simulate } from "../runtime/simulation/circuit.ts";
import {
  CLEAN_DEPTH,
  cleanMask,
  cleanMaskError,
  minusMask,
  SQUARE_DEPTH,
  squaredMaskError,
  squareMask,
} from "./one-hot.ts";

const [COUNT, BIAS] = [64, 0.01];
const deviation = freshNoise(2 ** 13) / PRIME_SCALE;
/** The outcome of a step function, with every error on the side where they add up. */
const steps = times(COUNT, (i) => (i === 0 ? -1 - BIAS : 1 - BIAS));

test.each([
  [
    "squared",
    (evaluator, step) => squareMask(evaluator, minusMask(evaluator, step)),
    SQUARE_DEPTH,
    squaredMaskError({ bias: BIAS / 2, deviation }, COUNT),
  ],
  ["cleaned", cleanMask, CLEAN_DEPTH, cleanMaskError({ bias: BIAS, deviation }, COUNT)],
])("the errors of a %s mask add up to nearly its bound, and no more", async (_, circuit, depth, bound) => {
  const { slots } = await simulate(
    (evaluator, step) => {
      const mask = evaluator.rescale(circuit(evaluator, step), depth);
      expect(Math.round(Math.log2(mask.scale) / 30), "its depth brings it back to one prime").toBe(1);
      return mask;
    },
    [steps],
  );
  const total = steps.reduce((sum, _, i) => sum + Math.abs(slots[i] - Number(i === 0)), 0);
  expect(total).toBeLessThan(bound);
  expect(total).toBeGreaterThan(bound / 2);
});
