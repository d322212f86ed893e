// Whole jobs through the noisy simulator, which is quick enough for many sizes and widths.
import { categoriesCodec, numbersCodec, samplesCodec } from "@blindrank/client-sdk/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { plainMode } from "../bench/src/reference.ts";
import { simulateCodec } from "../bench/src/simulation.ts";
import { columns, everyQuery, madeUp, queries, questions } from "./support/arbitraries.ts";
import { expectRight } from "./support/exact.ts";

const runs = (count) => ({ numRuns: count, endOnFailure: true });

async function expectExact(vectors, asked, options = {}) {
  const { answer, error, plan } = await simulateCodec(numbersCodec(vectors, asked, options));
  expect(error).toBeLessThanOrEqual(plan.errorBound);
  for (const [instance, values] of vectors.entries()) expectRight(values, asked, answer[instance]);
}

describe("every answer equals that of plain code", () => {
  test("for one query on a short column", async () => {
    await fc.assert(
      fc.asyncProperty(questions(1, 40, 1), fc.constantFrom("secret", "public"), ([values, asked], encryption) =>
        expectExact([values], asked, { encryption }),
      ),
      runs(60),
    );
  });

  test("for several queries at once", async () => {
    await fc.assert(
      fc.asyncProperty(questions(1, 70, 5), ([values, asked]) => expectExact([values], asked)),
      runs(20),
    );
  });

  test("for columns of several blocks", async () => {
    await fc.assert(
      fc.asyncProperty(questions(100, 600, 2), ([values, asked]) => expectExact([values], asked)),
      runs(10),
    );
  });

  test("for batches", async () => {
    const batches = fc
      .tuple(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 2, max: 150 }))
      .chain(([length, size]) => {
        const cut = (all) => Array.from({ length: size }, (_, i) => all.slice(i * length, (i + 1) * length));
        return fc.tuple(columns(length * size, length * size).map(cut), queries(length));
      });
    await fc.assert(
      fc.asyncProperty(batches, ([vectors, query]) => expectExact(vectors, [query])),
      runs(10),
    );
  });

  test("for the same blend asked twice", async () => {
    await expectExact([madeUp(6, 2 ** 16)], [{ type: "quantile", q: [0.5, 0.5] }, { type: "median" }]);
  });

  test("for a batch that takes several groups of ciphertexts", async () => {
    await expectExact(
      [1, 2, 3].map((seed) => madeUp(150, 100, seed)),
      [{ type: "top", k: 2 }],
    );
  });

  test("for rank and sort at every length up to 128", async () => {
    for (let length = 1; length <= 128; length++) {
      const values = madeUp(length, 256, length);
      await expectExact([values], [{ type: length % 4 === 1 || length > 126 ? "sort" : "rank" }], {
        // The wider format is compared in pairs, and the narrower counted.
        format: { min: 0, max: length % 3 === 0 ? 255 : 65_535, step: 1 },
      });
    }
  });

  const hard = {
    "all equal": (length) => Array(length).fill(7),
    "one step apart": (length) => Array.from({ length }, (_, i) => 60 + (i % 2)),
    "at both ends": (length) => Array.from({ length }, (_, i) => (i % 3 === 0 ? 127 : 0)),
  };
  test.each(Object.keys(hard).flatMap((name) => [4, 128, 257].map((length) => [name, length])))(
    "for values %s, %i of them",
    async (name, length) => {
      await expectExact([hard[name](length)], everyQuery(length), { format: { min: 0, max: 127, step: 1 } });
    },
  );

  test("for a sort whose step function needs two primes a level", async () => {
    await expectExact([madeUp(1500, 101)], [{ type: "sort" }, { type: "argsort" }]);
  });

  test("for the longest column", async () => {
    await expectExact(
      [madeUp(16_384, 16)],
      [{ type: "rank", ties: "ordinal" }, { type: "median" }, { type: "argmin" }],
    );
  });
});

test("the mode is the most frequent label, and the first on a tie", async () => {
  const labels = fc
    .tuple(
      fc.integer({ min: 1, max: 40 }),
      fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 3000 })),
      fc.nat(),
    )
    .map(([categories, length, seed]) => madeUp(length, categories, seed));
  await fc.assert(
    fc.asyncProperty(labels, fc.constantFrom("secret", "public"), async (values, encryption) => {
      expect((await simulateCodec(categoriesCodec(values, { encryption }))).answer).toBe(plainMode(values));
    }),
    runs(12),
  );
});

test("the mode of the longest column tells counts that differ by one", async () => {
  const labels = Array.from({ length: 16_383 }, (_, i) => (i < 8191 ? "a" : "b"));
  expect((await simulateCodec(categoriesCodec(labels, {}))).answer).toBe("b");
});

test("scores are in the right order wherever they differ by the resolution", async () => {
  const unit = fc.integer({ min: -20, max: 20 }).map((whole) => whole / 10);
  const cases = fc
    .tuple(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 2, max: 9 }))
    .chain(([features, outputs]) => {
      const vector = fc.array(unit, { minLength: features, maxLength: features });
      const sized = { minLength: outputs, maxLength: outputs };
      return fc.record({
        rows: fc.array(vector, sized),
        bias: fc.array(unit, sized),
        samples: fc.array(vector, { minLength: 1, maxLength: 60, size: "max" }),
        kind: fc.constantFrom("linear", "distance"),
        levels: fc.constantFrom(4, 31, 256, 512),
        query: fc.constantFrom(
          { type: "argmin" },
          { type: "argmax" },
          { type: "rank" },
          { type: "rank", descending: true },
        ),
      });
    });
  await fc.assert(
    fc.asyncProperty(cases, async ({ rows, bias, samples, kind, levels, query }) => {
      const model = {
        kind,
        levels,
        range: { min: -2, max: 2 },
        ...(kind === "linear" ? { weights: rows, bias } : { points: rows }),
      };
      const { answer, plan } = await simulateCodec(samplesCodec("model", samples, query, {}), { model });
      const sign = query.type === "argmax" || query.descending ? -1 : 1;
      samples.forEach((sample, s) => {
        const term = (row, x, f) => (kind === "linear" ? row[f] * x : (row[f] - x) ** 2);
        const scores = rows.map(
          (row, i) => sign * sample.reduce((sum, x, f) => sum + term(row, x, f), kind === "linear" ? bias[i] : 0),
        );
        const ahead = (i, lead) => scores.filter((score) => score <= scores[i] - lead).length;
        if (query.type !== "rank") {
          expect(ahead(answer[s], plan.model.resolution)).toBe(0);
          return;
        }
        answer[s].forEach((rank, i) => {
          expect(rank).toBeGreaterThanOrEqual(1 + ahead(i, plan.model.resolution));
          expect(rank).toBeLessThanOrEqual(1 + ahead(i, 1e-9));
        });
      });
    }),
    runs(30),
  );
});
