// Stored ciphertexts are made before their jobs are known, so every job that is allowed later must still have a plan.
import { contributionSlots, decoderOf, quantise, readAnswer } from "@blindrank/client-sdk/internal";
import { collectionBrief, datasetBrief, describe, designRequest, simulateJob } from "@blindrank/server-engine/internal";
import { checkRequest, checkRules, storedOf } from "@blindrank/shared-protocol";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isRight } from "../bench/src/reference.ts";
import { worstError } from "../bench/src/simulation.ts";
import { madeUp, queries } from "./support/arbitraries.ts";

const planOf = (design) => describe(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 });
const levels = fc.constantFrom(2, 16, 101, 4096, 1_000_001, 2 ** 31 - 1);
const size = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 300 }));
const some = (length) => fc.array(queries(length), { minLength: 1, maxLength: 3 });
const runs = { numRuns: 12, endOnFailure: true };

test("a dataset can answer what it allows, alone and together, whatever the arguments", () => {
  const cases = size.chain((length) => fc.tuple(fc.constant(length), levels, some(length)));
  const examples = [[[8, 4096, [{ type: "rank" }, { type: "median" }]]]];
  fc.assert(
    fc.property(cases, ([length, levels, asked]) => {
      const input = { kind: "numbers", length, levels, batch: 1 };
      const stored = storedOf(planOf(designRequest(datasetBrief({ input, allow: asked.map(({ type }) => type) }))));
      for (const list of [asked, ...asked.map((query) => [query])]) {
        const { shapes } = designRequest({
          ...checkRequest({ input, queries: list }),
          storage: { contributed: false, stored },
        });
        expect(shapes.input.scale).toBe(stored.scale);
      }
    }),
    { ...runs, examples },
  );
});

test("a collection is exact, with room for its cover, however full it gets", async () => {
  const inTwentieths = (query) =>
    "q" in query ? { ...query, q: [query.q].flat().map((q) => Math.round(20 * q) / 20) } : query;
  const cases = fc.tuple(size, size).chain(([a, b]) => {
    const length = Math.min(a, b);
    return fc.tuple(
      fc.constant(length),
      fc.constant(Math.max(a, b)),
      levels,
      some(length).map((list) => list.map(inTwentieths)),
    );
  });
  await fc.assert(
    fc.asyncProperty(cases, async ([length, capacity, levels, allow]) => {
      const format = { min: 0, max: levels - 1, step: 1 };
      const rules = checkRules({ format, levels, capacity, minimum: length, allow });
      const stored = storedOf(planOf(designRequest(collectionBrief(rules, capacity))));
      const design = designRequest(collectionBrief(rules, length, stored));
      const values = madeUp(length, levels);
      const { codes, grid } = quantise(values, format);
      const { results, answers } = await simulateJob(
        design,
        codes.map((code) => contributionSlots(stored.layout, code)),
        0,
      );
      expect(worstError(results)).toBeLessThan(0.1);
      const decoder = decoderOf(design.request, { length, positions: [...values.keys()], grid });
      const answer = readAnswer(decoder, planOf(design), results, answers);
      expect(allow.filter((query, i) => !isRight(values, query, answer[i]))).toEqual([]);
    }),
    { ...runs, examples: [[[260, 300, 1_000_001, [{ type: "median" }, { type: "argmax" }]]]] },
  );
});
