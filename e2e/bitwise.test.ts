// Ranks on bits where the conformance suite does not reach: many tiles, what a result shows, and who is given such a plan.
import { inputSlots, numbersCodec } from "@blindrank/client-sdk/internal";
import { describe, designRequest, simulateJob } from "@blindrank/server-engine/internal";
import { checkRequest } from "@blindrank/shared-protocol";
import { prepare } from "blindrank/client";
import { expect, onTestFinished, test, vi } from "vitest";
import { madeUp } from "../bench/src/inputs.ts";
import { simulateCodec } from "../bench/src/simulation.ts";
import { methodOf } from "../packages/server-engine/dist/methods/registry.js";
import { expectRight } from "./support/exact.ts";

const RANK = { type: "rank" };
const codecOf = (values, queries, levels) =>
  numbersCodec([values], queries, { format: { min: 0, max: levels - 1, step: 1 }, method: "bitwise" });

test("a column too long for eight lanes is ranked, ties and all", async () => {
  const [values, queries] = [madeUp(1025, 4), [{ type: "rank", ties: "ordinal", descending: true }]];
  const { answer, error, plan } = await simulateCodec(codecOf(values, queries, 4));
  expect(error).toBeLessThanOrEqual(plan.errorBound);
  expectRight(values, queries, answer[0]);
});

test.each([2, 3, 63, 100, 1170])(
  "each pair of %i values meets once, whether or not they divide the slots",
  async (length) => {
    const [values, queries] = [madeUp(length, 4), [RANK]];
    expectRight(values, queries, (await simulateCodec(codecOf(values, queries, 4))).answer[0]);
  },
);

// Their digits make one short run, runs of equal length, and a last run that is shorter than the others.
test.each([1, 5, 10, 12, 14, 20, 27, 40])(
  "values of %i bits that differ in any one of them are told apart",
  async (bits) => {
    const middle = Math.floor(2 ** bits / 3);
    const flipped = Array.from({ length: bits }, (_, bit) => Number(BigInt(middle) ^ (1n << BigInt(bit))));
    const [values, queries] = [
      [middle, ...flipped, middle, 0, 2 ** bits - 1],
      [RANK, { type: "rank", ties: "min" }],
    ];
    const { answer, error, plan } = await simulateCodec(codecOf(values, queries, 2 ** bits));
    expect(error).toBeLessThanOrEqual(plan.errorBound);
    expectRight(values, queries, answer[0]);
  },
);

test("the longest and widest column has a plan, with a prime for each mask, and such a plan is exact", async () => {
  const input = { kind: "numbers", length: 4096, levels: 2 ** 64, batch: 1 };
  expect(designRequest(checkRequest({ input, queries: [RANK], method: "bitwise" })).config.maskPrimes).toBe(2);

  const { configs } = methodOf({ method: "bitwise" });
  const forced = vi.spyOn(methodOf({ method: "bitwise" }), "configs");
  onTestFinished(() => forced.mockRestore());
  forced.mockImplementation((...search) => configs(...search).map((config) => config && { ...config, maskPrimes: 2 }));
  const [values, queries] = [madeUp(100, 64), [{ type: "rank", ties: "ordinal" }]];
  expectRight(values, queries, (await simulateCodec(codecOf(values, queries, 64))).answer[0]);
  expect(forced).toHaveBeenCalled();
});

test("other values with the same ranks round to the same slots", async () => {
  const rounded = async (values) => {
    const codec = codecOf(values, [RANK], 100);
    const design = designRequest(codec.request);
    const plan = describe(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 });
    const { results } = await simulateJob(design, [...inputSlots(codec, plan)], 1);
    return results.map((slots) => slots.map((slot) => Math.round(slot) + 0));
  };
  const slots = await rounded([50, 7, 99, 7, 0]);
  expect(await rounded([3, 2, 4, 2, 1])).toEqual(slots);
  expect(await rounded([3, 2, 4, 1, 1])).not.toEqual(slots);
});

test("a one-shot rank of a thousand wide values takes bits, unless its client may not know them", () => {
  const { request } = prepare(madeUp(1024, 2 ** 16), [RANK], { refresh: "never" });
  expect(designRequest(request).config.method).toBe("bitwise");
  expect(designRequest(checkRequest({ input: request.input, queries: [RANK] })).config.method).toBe("pairs");
});

test("crossed bits sort 128 wide values in ring 2¹⁵, unless their client may not know them", () => {
  const { request } = prepare(madeUp(128, 2 ** 16), [{ type: "sort" }], { refresh: "never" });
  expect(designRequest(request)).toMatchObject({ config: { method: "crossed" }, chain: { ringDimension: 2 ** 15 } });
  expect(designRequest(checkRequest({ input: request.input, queries: request.queries })).config.method).toBe("pairs");
});

test.each(["average", "min"])(
  "crossed bits tell the lowest value from the padding, under the rule %s",
  async (ties) => {
    const [values, queries] = [[0, 5, 0, 2 ** 40, 0], [{ type: "rank", ties, descending: ties === "min" }]];
    const { answer } = await simulateCodec(numbersCodec([values], queries, { method: "crossed" }));
    expectRight(values, queries, answer[0]);
  },
);
