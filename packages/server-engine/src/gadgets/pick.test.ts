import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "../circuit/context.ts";
import { simulate } from "../runtime/simulation/circuit.ts";
import { indexDigit, indexNumeral, MAX_INDEX_BASE, PICK_DEPTH, pickDigits, pickError, pickPositions } from "./pick.ts";

const [BASE, MASK_ERROR] = [16, 0.01];
const digits = times(BASE, (i) => i - BASE / 2);

test.each([
  ["encrypted", (evaluator, mask, x) => pickDigits(evaluator, mask, evaluator.times(x, 1 / BASE), BASE)],
  ["public", (evaluator, mask) => pickPositions(evaluator, mask, (slot) => digits[slot] ?? 0, BASE)],
])("%s digits are picked within the bound, which the largest digit all but reaches", async (_, pick) => {
  const mask = digits.map((_, i) => (i === 0 ? 1 + 0.9 * MASK_ERROR : 0));
  const { slots, depth } = await simulate(
    (evaluator, ...inputs) => evaluator.rescale(pick(evaluator, ...inputs), PICK_DEPTH),
    [mask, digits],
  );
  const error = Math.abs(digits.reduce((sum, _, i) => sum + slots[i], 0) - digits[0]);
  expect(error).toBeLessThan(pickError(MASK_ERROR, BASE));
  expect(error).toBeGreaterThan(0.8 * pickError(MASK_ERROR, BASE));
  expect(depth).toBe(1);
});

test("a position is the sum of its digits, none of them beyond the largest base", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 16_384 }),
      fc.constantFrom(8, MAX_INDEX_BASE),
      fc.nat(),
      (count, maxBase, drawn) => {
        const numeral = indexNumeral(count, maxBase);
        const { indexBase, indexDigits } = numeral;
        const parts = times(
          indexDigits,
          (part) => (indexDigit(numeral, drawn % count, part) + Math.floor(indexBase / 2)) * indexBase ** part,
        );
        expect(parts.reduce((a, b) => a + b)).toBe(drawn % count);
        expect(indexBase).toBeLessThanOrEqual(maxBase);
      },
    ),
  );
});
