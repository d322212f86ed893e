// The conformance suite on datasets and collections.
// Stored ciphertexts are made before their jobs are known, so every job that is allowed later must still have a plan.
import {
  contributionSlots,
  decoderOf,
  inputSlots,
  numbersCodec,
  quantise,
  readAnswer,
} from "@blindrank/client-sdk/internal";
import {
  collectionRequest,
  datasetRequest,
  describe,
  designRequest,
  simulateJob,
} from "@blindrank/server-engine/internal";
import { checkRequest, checkRules, storedOf } from "@blindrank/shared-protocol";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isRight } from "../bench/src/reference.ts";
import { worstError } from "../bench/src/simulation.ts";
import { madeUp, queries } from "./support/arbitraries.ts";
import { claims, methodsOn } from "./support/conformance.ts";
import { expectRight } from "./support/exact.ts";

const planOf = (design) => describe(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 });
const levels = fc.constantFrom(2, 16, 101, 4096, 1_000_001, 2 ** 31 - 1);
const size = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 300 }));
const some = (length) => fc.array(queries(length), { minLength: 1, maxLength: 3 });
const runs = { numRuns: 12, endOnFailure: true };

test.each(methodsOn("stored"))(
  "%s answers what a dataset allows, alone and together, whatever the arguments",
  async (name, method) => {
    const cases = size.chain((length) => fc.tuple(fc.constant(length), levels, some(length)));
    const examples = [[[8, 4096, [{ type: "rank" }, { type: "median" }]]]];
    let answered = 0;
    await fc.assert(
      fc.asyncProperty(cases, async ([length, levels, drawn]) => {
        const input = { kind: "numbers", length, levels, batch: 1 };
        const requestOf = (queries, stored) => ({
          ...checkRequest({ input, queries, method: name, refresh: "auto" }),
          storage: { contributed: false, stored },
        });
        const asked = drawn.filter(({ type }) => claims(method, datasetRequest({ input, allow: [type] })));
        if (asked.length === 0) return;
        const plan = planOf(
          designRequest({
            ...datasetRequest({ input, allow: asked.map(({ type }) => type) }),
            method: name,
            refresh: "auto",
          }),
        );
        for (const query of asked)
          expect(designRequest(requestOf([query], storedOf(plan))).shapes.input.scale).toBe(plan.input.scale);

        const values = madeUp(length, levels);
        const codec = numbersCodec([values], asked, { format: { min: 0, max: levels - 1, step: 1 } });
        const design = designRequest(requestOf(asked, storedOf(plan)));
        const { results, answers } = await simulateJob(design, [...inputSlots(codec, plan)], 0);
        expect(worstError(results)).toBeLessThanOrEqual(plan.errorBound);
        expectRight(values, asked, readAnswer(codec, planOf(design), results, answers)[0]);
        answered++;
      }),
      { ...runs, examples },
    );
    expect(answered).toBeGreaterThan(3);
  },
);

test.each(methodsOn("contributions"))(
  "%s is exact on a collection, with room for its cover, however full it gets",
  async (method) => {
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
        const stored = storedOf(planOf(designRequest({ ...collectionRequest(rules, capacity), method })));
        const design = designRequest({ ...collectionRequest(rules, length, stored), method });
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
  },
);
