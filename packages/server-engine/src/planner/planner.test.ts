import { checkRequest } from "@blindrank/shared-protocol";
import { beforeAll, describe, expect, test } from "vitest";
import { familyOf } from "../circuit/context.ts";
import { keyUseOf, routeOf } from "../evaluator/key-use.ts";
import { stepsOf } from "../evaluator/program.ts";
import { methodOf } from "../methods/registry.ts";
import { compileModel } from "../query/models.ts";
import { describe as describePlan } from "./describe.ts";
import { wholeSeconds } from "./link.ts";
import { designRequest } from "./planner.ts";
import { programOf, signatureOf, wholeStages } from "./tasks.ts";
import { traceJob } from "./trace.ts";

/** From the 2024 Security Guidelines, apart from the table that the planner reads. */
const MAX_LOG_QP = { 8192: 214, 16384: 430, 32768: 868, 65536: 1747, 131072: 3523 };
const LONGEST = 16_384;

const numbers = (length, levels, batch = 1) => ({ kind: "numbers", length, levels, batch });
const designOf = (input, queries, scorer = undefined, method = undefined) =>
  designRequest(checkRequest({ input, queries, method }), scorer);
const inPairs = (input, queries) => designOf(input, queries, undefined, "pairs");
const planOf = (design) => describePlan(design, { threads: 2, memoryBytes: 2 ** 31, unitSeconds: 1e-4 });
const tasksOf = ({ config }, kind) =>
  wholeStages(config)
    .flat()
    .filter((task) => task.kind === kind);

function expectKeysToServe(design) {
  const { ringDimension, primes, keys } = planOf(design);
  const uses = design.programs.flatMap(({ program }) =>
    program.flatMap(({ step }) => keyUseOf(step, ringDimension / 2) ?? []),
  );
  const held = keys.map((spec) => ({ spec }));
  const routes = uses.map((use) => routeOf(held, use));
  const turned = routes.map((route) => route.reduce((sum, { spec }) => sum + spec.rotation, 0));
  expect(turned).toEqual(uses.map(({ rotation }) => rotation));
  expect(new Set(routes.flat()).size, "keys in use").toBe(keys.length);
  expect(Math.max(...keys.map((key) => key.limbs + key.specialLimbs))).toBeLessThanOrEqual(primes.length);
}

test.each([2, 3, 8, 16])("a plan to rank %i values leaves a prime above its input, as clients demand", (length) => {
  const { input, primes } = planOf(designOf(numbers(length, 128), [{ type: "rank" }]));
  expect(input.limbs).toBeLessThan(primes.length);
});

describe("at 16,384 values", () => {
  const queries = [
    ...["average", "ordinal", "min", "max"].map((ties) => ({ type: "rank", ties })),
    ...["sort", "argsort", "min", "max", "argmin", "argmax", "median"].map((type) => ({ type })),
    ...["kth", "mask", "top"].map((type) => ({ type, k: 1000 })),
    { type: "quantile", q: [0.25, 0.75, 0.99] },
  ];

  test.each([
    ...queries.map((query) => [query, numbers(LONGEST, 128)]),
    [{ type: "sort" }, numbers(LONGEST, 2 ** 64)],
    [{ type: "mode" }, { kind: "categories", length: LONGEST, categories: 128 }],
  ])("%j on %j has a 128-bit plan, whose keys serve it", (query, input) => {
    const design = designOf(input, [query]);
    const { ringDimension, primes, logQP } = planOf(design);
    expect(logQP).toBe(primes.reduce((product, prime) => product * BigInt(prime), 1n).toString(2).length);
    expect(logQP).toBeLessThanOrEqual(MAX_LOG_QP[ringDimension]);
    expectKeysToServe(design);
  });

  test("one more is refused, naming the limit", () => {
    expect(() => designOf(numbers(LONGEST + 1, 128), [{ type: "rank" }])).toThrow(
      expect.objectContaining({ code: "TOO_LARGE", message: expect.stringMatching(/16,385 values.*limit is 16,384/) }),
    );
  });
});

const model = { kind: "distance", points: [0, 1, 2].map((x) => Array(9).fill(x)), range: { min: 0, max: 2 } };
const mixed = [
  { type: "rank" },
  { type: "rank", ties: "min", descending: true },
  { type: "sort" },
  { type: "top", k: 3 },
  { type: "mask", k: 2 },
  { type: "quantile", q: [0.1, 0.5] },
];

describe.each([
  ["mixed queries on one block", numbers(20, 256), mixed],
  ["mixed queries on a padded last block", numbers(700, 100), mixed],
  ["ordinal ranks of whole blocks", numbers(512, 2 ** 16), [{ type: "rank", ties: "ordinal" }]],
  ["a sort of wide values", numbers(300, 2 ** 32), [{ type: "sort" }]],
  ["a minimum", numbers(385, 2 ** 16), [{ type: "min" }]],
  [
    "counted answers of every kind",
    numbers(300, 100),
    [{ type: "rank", ties: "max" }, { type: "argmax" }, { type: "quantile", q: [0.1, 0.5] }],
  ],
  ["a counted sort", numbers(300, 128), [{ type: "sort" }]],
  ["a batch", numbers(9, 256, 500), [{ type: "argmax" }]],
  ["a mode", { kind: "categories", length: 2000, categories: 40 }, [{ type: "mode" }]],
  ["scores", { kind: "samples", batch: 50, model: "model" }, [{ type: "argmin" }], compileModel("model", model)],
])("for %s", (_, input, queries, scorer = undefined) => {
  /** All of a step but its weights and the index in its name. */
  const outline = (program) =>
    JSON.stringify(program, (key, value) => {
      if (key === "scaled") return value.map(([register]) => register);
      return key === "name" ? familyOf(value) : key === "constant" ? 0 : value;
    });

  let design: ReturnType<typeof designOf>;
  beforeAll(() => {
    design = designOf(input, queries, scorer);
  });

  test("the sampled tasks stand for all tasks", () => {
    const { chain, config, shapes, programs } = design;
    const stages = wholeStages(config).map((tasks, stage) => tasks.map((task) => ({ stage, task, count: 1 })));
    const all = stages.flat();
    expect(programs.reduce((sum, { count }) => sum + count, 0)).toBe(all.length);
    expect(traceJob(chain, config, stages, shapes.input.limbs).shapes).toEqual(shapes);
    for (const { stage, task } of all) {
      const signature = signatureOf(config, task);
      const sample = programs.find((one) => one.stage === stage && signatureOf(config, one.task) === signature);
      expect(outline(programOf(design, task)), JSON.stringify(task)).toBe(outline(sample.program));
    }
  });

  test("the keys serve every key switch, and none is idle", () => {
    expectKeysToServe(design);
  });
});

test.each([
  ["rank", 50],
  ["sort", 150],
])("the keys to %s 128 values take at most %i MB", (type, megabytes) => {
  for (const levels of [101, 128, 256]) {
    expect(planOf(designOf(numbers(128, levels), [{ type }])).bytes.keys, `${levels} levels`).toBeLessThanOrEqual(
      megabytes * 1e6,
    );
  }
});

test("a batch of 256 vectors of 8 takes one ciphertext and one comparison", () => {
  const design = inPairs(numbers(8, 128, 256), [{ type: "rank" }]);
  expect(planOf(design).input.layout).toMatchObject({ groups: 1, parts: 1 });
  expect(tasksOf(design, "compare")).toHaveLength(1);
});

test("several queries share one comparison", () => {
  const design = inPairs(numbers(128, 2 ** 16), mixed);
  const products = ({ program }) => stepsOf(program, "combine").flatMap((step) => step.products).length;
  const comparing = ({ programs }) => programs.filter(({ task }) => task.kind === "compare").map(products)[0];
  expect(tasksOf(design, "compare")).toHaveLength(1);
  expect(design.config.orderings.length).toBeGreaterThan(2);
  expect(comparing(design)).toBeLessThan(2 * comparing(inPairs(numbers(128, 2 ** 16), [{ type: "rank" }])));
});

test("L blocks take L(L + 1)/2 comparisons of blocks", () => {
  const design = inPairs(numbers(1024, 2 ** 16), [{ type: "rank" }]);
  const { rows, columns } = design.config.grid;
  const blocks = 1024 / rows;
  expect(tasksOf(design, "compare")).toHaveLength(((blocks * (blocks + 1)) / 2) * (rows / columns));
});

test.each(["rank", "sort", "min", "median", "argmax"])("a %s of 8,192 values of few levels is counted", (type) => {
  const design = designOf(numbers(8192, 128), [{ type }]);
  expect(tasksOf(design, "compare")).toEqual([]);
  expect(tasksOf(design, "count")).toHaveLength(128 / design.config.grid.columns);
});

test("a maximum is no deeper than a minimum", () => {
  const [min, max] = ["min", "max"].map((type) => planOf(inPairs(numbers(100, 2 ** 16), [{ type }])).depth);
  expect(max).toBe(min);
});

describe("a method that is named", () => {
  const refusal = (message) =>
    expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) });

  test.each([
    ["pairs", numbers(1024, 16), { type: "rank" }],
    ["counting", numbers(8, 4096), { type: "rank" }],
    ["rounds", numbers(187, 2 ** 24), { type: "argmax" }],
  ])("is used though it is not the cheapest: %s", (method, input, query) => {
    expect(planOf(designOf(input, [query], undefined, "auto")).method).not.toBe(method);
    expect(planOf(designOf(input, [query], undefined, method)).method).toBe(method);
  });

  test.each([
    ["rounds", numbers(9, 16), { type: "sort" }, /rounds cannot answer.*Use the method counting, crossed, or pairs,/],
    ["rounds", numbers(9, 16, 2), { type: "argmin" }, /one vector.*Use the method counting or pairs,/],
    ["counting", numbers(9, 16), { type: "mask", k: 1 }, /counting cannot answer.*Use the method crossed or pairs,/],
    ["counting", numbers(9, 2 ** 64), { type: "argmax" }, /262,144 levels.*Use the method crossed, pairs, or rounds,/],
    ["quickselect", numbers(9, 16), { type: "argsort" }, /no method "quickselect".*Use the method crossed or pairs,/],
  ])("is refused with those that can answer: %s on %j for %j", (method, input, query, message) => {
    expect(() => designOf(input, [query], undefined, method)).toThrow(refusal(message));
  });
});

describe("with refreshes", () => {
  const MEDIAN = [{ type: "median" }];
  const designWith = (input, queries, preferences = {}) =>
    designRequest(checkRequest({ input, queries, refresh: "auto", ...preferences }));

  test("a request that does not allow them gets none", () => {
    for (const refresh of [undefined, "never"]) {
      expect(planOf(designWith(numbers(600, 2 ** 16), MEDIAN, { refresh }))).toMatchObject({
        method: "pairs",
        refreshes: 0,
      });
    }
  });

  test.each([
    [numbers(128, 128), "counting"],
    [numbers(1024, 2 ** 24), "radix"],
  ])("they are used only where they at least halve the time: %j", (input, method) => {
    const [oneShot, refreshed] = [{ refresh: "never" }, { method: "radix" }].map((own) =>
      designWith(input, MEDIAN, own),
    );
    expect(2 * wholeSeconds(refreshed) <= wholeSeconds(oneShot)).toBe(method === "radix");
    expect(designWith(input, MEDIAN).config.method).toBe(method);
  });

  test("a request that states its link gets smaller keys, and the smaller the slower the link", () => {
    const links = [undefined, { megabitsPerSecond: 2000 }, { megabitsPerSecond: 1 }];
    const [reused, fast, slow] = links.map(
      (link) => designWith(numbers(128, 128), [{ type: "sort" }], { link, refresh: "never" }).keys.bytes,
    );
    expect(fast).toBeLessThan(0.7 * reused);
    expect(slow).toBeLessThan(fast);
  });

  test("a link with long round trips gets fewer of them, or none", () => {
    const tripsAt = (roundTripMs) =>
      designWith(numbers(1024, 2 ** 24), MEDIAN, { link: { roundTripMs } }).refreshes.roundTrips;
    expect(tripsAt(1500)).toBeLessThan(tripsAt(0));
    expect(tripsAt(60_000)).toBe(0);
  });

  test.each([
    ["pairs", numbers(300, 2 ** 12)],
    ["pairs", numbers(2000, 2 ** 9)],
    ["counting", numbers(2000, 2 ** 7)],
    ["rounds", numbers(300, 16)],
    ["rounds", numbers(300, 2 ** 32)],
  ])("the least cost by which %s is passed over is below its real one for %j", (method, input) => {
    for (const type of method === "rounds" ? ["min"] : ["min", "rank"]) {
      const design = designOf(input, [{ type }], undefined, method);
      expect(methodOf(design.config).leastCost(design), type).toBeLessThan(design.cost);
    }
  });

  test.each([
    [numbers(2 ** 20, 2 ** 24), MEDIAN],
    [numbers(2 ** 20, 2 ** 64), [{ type: "quantile", q: [0.01, 0.99] }]],
    [numbers(2 ** 20, 2 ** 24), [{ type: "histogram", edges: [0, 1, 2] }]],
    [{ ...numbers(2 ** 20, 2 ** 24), groups: 256 }, MEDIAN],
    [{ ...numbers(2 ** 20, 2 ** 64), groups: 4 }, [{ type: "quantile", q: 0.99 }]],
    [{ ...numbers(5000, 2 ** 24), groups: 4 }, [{ type: "quantile", q: 1 / 3 }]],
  ])("%j has a 128-bit plan for %j, whose refreshes all but never wrap", (input, queries) => {
    const design = designWith(input, queries);
    expect(planOf(design).logQP).toBeLessThanOrEqual(MAX_LOG_QP[design.chain.ringDimension]);
    expect(design.refreshes.wrapOdds).toBeGreaterThan(0);
    expect(design.refreshes.wrapOdds).toBeLessThan(2 ** -45);
    expectKeysToServe(design);
  });
});
