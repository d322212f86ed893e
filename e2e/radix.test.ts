// Radix selection at its own edges, through the noisy simulator. What all methods share is in the conformance suite.
import { checkPlan, inputSlots, numbersCodec, readAnswer } from "@blindrank/client-sdk/internal";
import { describe as describePlan, designRequest, simulateJob } from "@blindrank/server-engine/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { worstError } from "../bench/src/simulation.ts";
import { madeUp, queries } from "./support/arbitraries.ts";
import { expectRight, expectRightByGroup } from "./support/exact.ts";

const SLOTS = 8192;
const MEDIAN = { type: "median" };
const SELECTIONS = ["min", "max", "kth", "median", "quantile"];
const bits = (count) => ({ format: { min: 0, max: 2 ** count - 1, step: 1 } });
const listOf = (length, at) => Array.from({ length }, (_, i) => at(i));

async function simulated(values, asked, options = {}) {
  const codec = numbersCodec([values], asked, { method: "radix", refresh: "auto", ...options });
  const design = designRequest(codec.request);
  const plan = checkPlan(describePlan(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 }));
  const { results, answers } = await simulateJob(design, [...inputSlots(codec, plan)], 0);
  const [answer] = readAnswer(codec, plan, results, answers);
  if (options.by) expectRightByGroup(values, options.by.label, asked, answer);
  else expectRight(values, asked, answer);
  const shown = results
    .flatMap((slots) => Array.from(slots, Math.round))
    .flatMap((whole, slot) => (whole === 0 ? [] : [[slot, whole]]));
  return { answer, answers, shown, plan, config: design.config, error: worstError(results) };
}

const HARD = {
  "all equal": fc
    .tuple(fc.integer({ min: 1, max: 300 }), fc.integer())
    .map(([length, value]) => Array(length).fill(value)),
  "neighbours across a power of two": fc
    .tuple(fc.integer({ min: 1, max: 23 }), fc.array(fc.nat(1), { minLength: 2, maxLength: 60 }))
    .map(([power, coins]) => [0, ...coins.map((coin) => 2 ** power - coin), 2 ** 24 - 1]),
  negative: fc.array(
    fc.integer({ min: -4000, max: -1 }).map((whole) => whole / 100),
    { minLength: 1, maxLength: 60 },
  ),
  "of 64 bits": fc
    .array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 1, maxLength: 20 })
    .map((list) => [...list, 5e-324, -1e308, 0]),
  alone: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => [value]),
  "just past a ciphertext": fc.nat().map((seed) => [...madeUp(SLOTS, 15, seed), 15]),
};

test.each(Object.entries(HARD))("any selection is exact on values that are %s", async (_, columns) => {
  const cases = columns.chain((values) =>
    fc.tuple(
      fc.constant(values),
      queries(values.length).filter(({ type }) => SELECTIONS.includes(type)),
    ),
  );
  await fc.assert(
    fc.asyncProperty(cases, async ([values, query]) => void (await simulated(values, [query, { type: "max" }]))),
    { numRuns: 3, endOnFailure: true },
  );
});

test.each([1, 2, 3, 5, 6, 9])("values of %i bits are exact, whatever is left for the highest digit", async (count) => {
  await simulated([...madeUp(30, 2 ** count), 2 ** count - 1], [MEDIAN, { type: "min" }, { type: "max" }], bits(count));
});

test("more ranks than share a ciphertext are exact, in more than one chunk of blocks", async () => {
  const q = listOf(6, (i) => (i + 0.37) / 6);
  const { config } = await simulated(madeUp(8 * SLOTS + 5, 128), [{ type: "quantile", q }], bits(7));
  expect(config.batches.length).toBeGreaterThan(1);
});

test("two histograms with as many edges as each other keep their own, beside a median", async () => {
  const [first, second] = [0, 0.5].map((shift) => ({ type: "histogram", edges: listOf(5, (i) => 7 * i + shift) }));
  await simulated(madeUp(200, 32), [first, MEDIAN, second], bits(5));
});

describe("by group", () => {
  const EVERY = [
    { type: "min" },
    { type: "max" },
    { type: "kth", k: 2, descending: true },
    { type: "kth", k: 3 },
    { type: "quantile", q: [0, 0.25, 0.5, 0.9, 1] },
    { type: "count" },
    { type: "histogram", edges: [3, 9] },
  ];

  test("groups of one, two and more values are exact, and so is one that lies just past a ciphertext", async () => {
    const label = listOf(SLOTS + 1, (i) => (i === SLOTS ? "last" : i === 0 ? "one" : i < 3 ? "two" : i % 2));
    await simulated(madeUp(SLOTS + 1, 16), EVERY, { by: { label }, ...bits(4) });
  });

  test.each([16, 17, 256])("%i groups are exact", async (groups) => {
    const label = [...listOf(groups, (i) => i), ...madeUp(300, groups)];
    await simulated(madeUp(label.length, 16), [MEDIAN], { by: { label }, ...bits(4) });
  });

  test("a quantile with a long fraction is exact on two primes a multiplication", async () => {
    const { config } = await simulated(madeUp(3000, 256), [{ type: "quantile", q: 1 / 3 }], {
      by: { label: madeUp(3000, 3, 2) },
      ...bits(8),
    });
    expect(config.width).toBe(2);
  });
});

test.each([1, 4])(
  "the counts of equal values, in %i groups, stay well within the bound that the sign relies on",
  async (groups) => {
    // Every value stays in the running to the last round, so each mask has all the noise that it can get.
    const length = 4 * SLOTS;
    const by = groups > 1 ? { by: { label: listOf(length, (i) => Math.min(i, groups - 1)) } } : {};
    const { error, config } = await simulated(
      Array(length).fill(40_000),
      [{ type: "histogram", edges: [40_000, 40_001] }],
      { ...bits(16), ...by },
    );
    expect(error).toBeLessThan(config.distanceError / 2);
    expect(error).toBeGreaterThan(config.distanceError / 1000);
  },
);

describe("a result holds its answers and nothing else", () => {
  const outcomeOf = async (values, query, label) => {
    const { answer, answers, shown } = await simulated(values, [query], {
      ...bits(8),
      ...(label && { by: { label } }),
    });
    return { answer, answers, shown };
  };

  test.each([
    [{ type: "min" }, [10, 10, 10, 255, 11]],
    [{ type: "kth", k: 2 }, [255, 30, 30, 0, 30]],
    [MEDIAN, [50, 49, 255, 50, 50]],
    [{ type: "histogram", edges: [20, 60] }, [255, 0, 60, 59, 20]],
  ])("other values, in other places, with the same answer to %j round to the same slots", async (query, others) => {
    expect(await outcomeOf(others, query)).toEqual(await outcomeOf([30, 10, 70, 50, 90], query));
  });

  test("by group, neither who is in a group nor its other values show", async () => {
    const query = { type: "kth", k: 2 };
    expect(await outcomeOf([9, 1, 200, 77, 5, 9], query, [..."abacba"])).toEqual(
      await outcomeOf([0, 5, 3, 9, 4, 255], query, [..."abcaba"]),
    );
  });

  test.each([[undefined], [[..."aaaa"]]])(
    "a median between two values shows their sum, and not their digits: groups %j",
    async (label) => {
      const [first, again] = [
        await outcomeOf([0, 20, 80, 255], MEDIAN, label),
        await outcomeOf([0, 20, 80, 255], MEDIAN, label),
      ];
      const [[{ digits, base }]] = first.answers;
      expect(first.shown).toHaveLength(digits + (label ? 1 : 0));
      expect(Math.max(...first.shown.map(([, whole], i) => Math.abs(whole - again.shown[i][1])))).toBeGreaterThan(
        100 * base,
      );
    },
  );
});
