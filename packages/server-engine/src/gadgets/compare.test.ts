import { expect, test } from "vitest";
import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import { compositeDepth } from "../approximation/sign.ts";
import { times } from "../circuit/context.ts";
import { digitSpan } from "../circuit/packing.ts";
import { PRIME_SCALE, rescaleNoise } from "../evaluator/noise.ts";
import { simulate } from "../runtime/simulation/circuit.ts";
import { compareDigit, designComparison } from "./compare.ts";
import { mergeDigits } from "./verdict.ts";

const [RING, BASE, DIGITS, BUDGET] = [2 ** 15, 8, 2, 0.01];
const grid = { rows: 1, columns: 1, lanes: 1 };
const packing = { grid, layout: { base: BASE, digitLanes: 1 }, digitParts: DIGITS };
const digitOf = (value, digit) => Math.floor(value / BASE ** digit) % BASE;
const pairs = Array.from({ length: BASE ** (2 * DIGITS) }, (_, i) => [
  i % BASE ** DIGITS,
  Math.floor(i / BASE ** DIGITS),
]);

test("every pair of two-digit values gets its sign within the budget, at the composite's depth and two more", async () => {
  const noise = rescaleNoise(RING) / PRIME_SCALE;
  const goal = { ring: RING, packing, blocks: 1, strict: false, usesEqual: false, ownNoise: 0, sideNoise: noise };
  const { stages } = designComparison({ ...goal, budget: BUDGET });
  const differences = times(DIGITS, (digit) => [pairs.map(([a, b]) => digitOf(a, digit) - digitOf(b, digit))]);
  const { slots, depth } = await simulate((evaluator, ...inputs) => {
    const scale = seriesInputScale(evaluator, inputs[0].limbs - 1);
    const onDigit = (digit) =>
      compareDigit(evaluator, evaluator.multiplyPlain(inputs[digit], 1 / digitSpan(packing), scale), stages);
    return mergeDigits(evaluator, [0, DIGITS], onDigit).sign;
  }, differences);
  expect(Math.max(...pairs.map(([a, b], i) => Math.abs(slots[i] - Math.sign(a - b))))).toBeLessThan(BUDGET);
  // The first prime scales the inputs.
  expect(depth - 1).toBe(compositeDepth(stages) + 2);
});

test("a budget below the noise of one rescale has no design", () => {
  const goal = { ring: RING, packing, blocks: 1, strict: true, usesEqual: false, ownNoise: 0, sideNoise: 0 };
  expect(designComparison({ ...goal, budget: 1e-6 })).toBeUndefined();
});
