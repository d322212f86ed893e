// The paper's worked examples, through its own algorithms. They take values in [0, 1], so 20 is sent as 0.2.
import { Parameters, randomSeed } from "@blindrank/ckks";
import { paper, simulate } from "blindrank/engine";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { plainAnswer } from "../bench/src/reference.ts";
import { SecretKey } from "../packages/client-sdk/src/keys/secret-key.ts";
import { chooseKeys } from "../packages/server-engine/src/planner/keys.ts";
import { traceCircuit } from "../packages/server-engine/src/runtime/simulation/circuit.ts";
import { evaluate } from "./support/rig.ts";

const FG = { f: 2, g: 2 };
const CHEBYSHEV = { degree: 255 };
const STEP = 0.1;
const [HALF, STRICT, NON_STRICT] = [
  { ties: "half" },
  { ties: "strict", step: STEP },
  { ties: "non-strict", step: STEP },
];
/** A Chebyshev step ripples by about 1/(degree·distance), where f flattens to the noise. */
const APPROXIMATIONS = [
  { name: "f and g", approximation: FG, tolerance: 0.005 },
  { name: "Chebyshev", approximation: CHEBYSHEV, tolerance: 0.05 },
];

const hundredths = (values) => values.map((value) => value / 100);

/** Slots beyond the expected ones are not looked at. */
function expectSlots(slots, expected, tolerance = 0.005) {
  const snapped = expected.map((value, i) => (Math.abs(slots[i] - value) <= tolerance ? value : slots[i]));
  expect(snapped).toEqual(expected);
}

async function onMatrix(values, circuit) {
  const size = 2 ** Math.ceil(Math.log2(values.length));
  const { slots } = await simulate((e, vector) => circuit(new paper.Matrix(e, size), vector), [hundredths(values)]);
  return slots;
}

function ranks(matrix, vector, rule = HALF, approximation = FG) {
  return paper.rank(matrix, paper.comparisons(matrix, vector, approximation, rule), rule.ties);
}

function correctedRanks(matrix, vector) {
  const compared = paper.comparisons(matrix, vector, FG);
  return matrix.evaluator.add(paper.rank(matrix, compared), paper.tieCorrection(matrix, compared));
}

/** Padding is 0, and its comparisons are masked away. */
function ranksOfFive(matrix, vector, approximation) {
  const unpadded = matrix.entries((row) => Number(row < 5));
  return paper.rank(matrix, matrix.evaluator.multiplyPlain(paper.comparisons(matrix, vector, approximation), unpadded));
}

describe.each(APPROXIMATIONS)("with $name", ({ approximation, tolerance }) => {
  test.each([
    [HALF, 0.5],
    [STRICT, 0],
    [NON_STRICT, 1],
  ])("Cmp with %j is 1 above, 0 below and %f on a tie", async (rule, tie) => {
    const [x, y] = [hundredths([30, 100, 20, 0, 0, 20, 100]), hundredths([20, 0, 30, 100, 0, 20, 100])];
    const { slots } = await simulate((e, a, b) => paper.compare(e, a, b, approximation, rule), [x, y]);
    expectSlots(slots, [1, 1, 0, 0, tie, tie, tie], tolerance);
  });

  test("Ind is 1 inside its interval and 0 outside", async () => {
    const circuit = (e, x) => paper.indicator(e, x, [1.5, 3.5], [-1, 8], approximation);
    expectSlots((await simulate(circuit, [[-1, 0, 1, 2, 3, 4, 8]])).slots, [0, 0, 0, 1, 1, 0, 0], tolerance);
  });

  test("(20, 30, 10, 40) has the comparisons and the ranks of Figure 2", async () => {
    const values = [20, 30, 10, 40];
    const compared = await onMatrix(values, (matrix, vector) => paper.comparisons(matrix, vector, approximation));
    expectSlots(compared, [0.5, 1, 0, 1, 0, 0.5, 0, 1, 1, 1, 0.5, 1, 0, 0, 0, 0.5], tolerance);
    const ranked = await onMatrix(values, (matrix, vector) => ranks(matrix, vector, HALF, approximation));
    expectSlots(ranked, [2, 3, 1, 4, ...Array(12).fill(0)], tolerance);
  });

  test("(50, 10, 20, 20, 40) has the ranks (5, 1, 2.5, 2.5, 4)", async () => {
    const slots = await onMatrix([50, 10, 20, 20, 40], (matrix, vector) => ranksOfFive(matrix, vector, approximation));
    expectSlots(slots, [5, 1, 2.5, 2.5, 4], tolerance);
  });

  test("(10, 20, 20, 40) has the tie-correction offset (0, −0.5, 0.5, 0) of Figure 4", async () => {
    const slots = await onMatrix([10, 20, 20, 40], (matrix, vector) =>
      paper.tieCorrection(matrix, paper.comparisons(matrix, vector, approximation)),
    );
    expectSlots(slots, [0, -0.5, 0.5, 0, ...Array(12).fill(0)], 2 * tolerance);
  });

  test.each([1, 2, 3, 4])("the mask of order statistic %i marks the value of that rank", async (k) => {
    const slots = await onMatrix([20, 30, 10, 40], (matrix, vector) =>
      paper.orderStatisticMask(matrix, ranks(matrix, vector, HALF, approximation), k, approximation),
    );
    const mask = [2, 3, 1, 4].map((rank) => Number(rank === k));
    expectSlots(slots, mask, tolerance);
  });

  test.each([
    ["minimum", STRICT, 1, [1, 3, 1, 3], 0.1],
    ["maximum", NON_STRICT, 4, [2, 4, 2, 4], 0.4],
  ])("a tied %s is found with %j, and its value by division", async (_, rule, k, ranked, value) => {
    const values = [10, 40, 10, 40];
    const rank = (matrix, vector) => ranks(matrix, vector, rule, approximation);
    expectSlots(await onMatrix(values, rank), ranked, 2 * tolerance);
    const slots = await onMatrix(values, (matrix, vector) =>
      paper.maskedValue(matrix, paper.orderStatisticMask(matrix, rank(matrix, vector), k, approximation), vector, 5),
    );
    expectSlots(slots, [value], tolerance / 5);
  });

  test("(20, 30, 10, 40) sorts as in Figure 3", async () => {
    const slots = await onMatrix([20, 30, 10, 40], (matrix, vector) =>
      paper.sort(matrix, ranks(matrix, vector, HALF, approximation), vector, approximation),
    );
    expectSlots(slots, hundredths([10, 20, 30, 40, ...Array(12).fill(0)]), tolerance / 5);
  });
});

describe("the approximations", () => {
  const differences = Array.from({ length: 201 }, (_, i) => (i - 100) / 100);
  const compare = (approximation) =>
    simulate((e, x, y) => paper.compare(e, x, y, approximation), [differences, differences.map(() => 0)]);

  test("f and g are the paper's polynomials, on an input that is shrunk by 2⁻⁸", async () => {
    const f = (x) => (35 * x - 35 * x ** 3 + 21 * x ** 5 - 5 * x ** 7) / 2 ** 4;
    const g = (x) => (4589 * x - 16577 * x ** 3 + 25614 * x ** 5 - 12860 * x ** 7) / 2 ** 10;
    const { slots, depth } = await compare({ f: 2, g: 1 });
    expectSlots(
      slots,
      differences.map((x) => (f(f(g(x * (1 - 2 ** -8)))) + 1) / 2),
      0.002,
    );
    expect(depth).toBe(1 + 3 * 3);
  });

  test("the paper's setting, g three times and f twice, tells values a hundredth apart", async () => {
    const { slots } = await compare({ f: 2, g: 3 });
    expectSlots(
      slots,
      differences.map((x) => (Math.sign(x) + 1) / 2),
      0.05,
    );
  });

  test.each([32, 128, 512, 2048])("Chebyshev's of degree %i takes log2 of it, and sharpens with it", async (degree) => {
    const { slots, depth } = await compare({ degree });
    const errors = differences.map((x, i) => (Math.abs(x) >= 0.1 ? Math.abs(slots[i] - Number(x > 0)) : 0));
    expect(Math.max(...errors)).toBeLessThan(1 / (degree * 0.1));
    expect(depth).toBe(1 + Math.log2(degree));
  });

  test.each([{ degree: 0 }, { degree: 2.5 }, { f: 0, g: 1 }, { f: 1, g: -1 }])("%j is refused", async (bad) => {
    await expect(compare(bad)).rejects.toThrow("An approximation takes whole numbers");
  });

  test.each([0, -0.1, Number.NaN, undefined])("a strict comparison with a step of %s is refused", async (step) => {
    const circuit = (e, x) => paper.compare(e, x, x, FG, { ties: "strict", step });
    await expect(simulate(circuit, [[0]])).rejects.toThrow("least distance");
  });

  test("a degree too low to see an indicator's interval is refused", async () => {
    const circuit = (e, x) => paper.indicator(e, x, [-0.5, 0.5], [-128, 128], { degree: 15 });
    await expect(simulate(circuit, [[0]])).rejects.toThrow("Use a higher degree");
  });

  test("a circuit that no secure ring holds is refused", async () => {
    await expect(compare({ f: 20, g: 20 })).rejects.toMatchObject({ code: "TOO_LARGE" });
  });
});

describe("Goldschmidt's division", () => {
  test.each([1, 2, 3, 4])("leaves a relative error of e^(2^%i)", async (rounds) => {
    const denominators = [1, 2, 3, 4];
    const circuit = (e, x, y) => paper.divide(e, x, y, 4, rounds);
    const { slots, depth } = await simulate(circuit, [[0.8, 0.8, 0.8, 0.8], denominators]);
    const expected = denominators.map((y) => (0.8 / y) * (1 - (1 - y / 4) ** (2 ** rounds)));
    expectSlots(slots, [...expected, 0], 1e-3);
    expect(depth).toBe(rounds + 1);
  });

  test.each([1, 3, 128])("gives the value under a mask of %i ones among 128 that ripples elsewhere", async (ones) => {
    const values = Array.from({ length: 128 }, (_, i) => (i < ones ? 0.3 : 0.9));
    const mask = Array.from({ length: 128 ** 2 }, (_, i) => (i < 128 ? Number(i < ones) : -0.02));
    const circuit = (e, x, vector) => paper.maskedValue(new paper.Matrix(e, 128), x, vector, 10);
    expectSlots((await simulate(circuit, [mask, values])).slots, [0.3], 0.005);
  });

  test("keeps its precision through many rounds at the top of a long chain", async () => {
    const denominators = Array.from({ length: 2 ** 16 }, (_, i) => 1 + (i % 4));
    const { slots } = await simulate((e, x) => paper.divide(e, x, x, 4, 14), [denominators]);
    expectSlots(slots, [1, 1, 1, 1], 1e-3);
  });

  test.each([
    [0, 3],
    [4, 0],
    [4, 1.5],
  ])("refuses a bound of %f with %f rounds", async (bound, rounds) => {
    await expect(simulate((e, x) => paper.divide(e, x, x, bound, rounds), [[1]])).rejects.toThrow(RangeError);
  });

  test("gives 0 for a rank that no value has", async () => {
    const slots = await onMatrix([20, 20, 20, 40], (matrix, vector) =>
      paper.maskedValue(matrix, paper.orderStatisticMask(matrix, ranks(matrix, vector), 1, FG), vector, 5),
    );
    expectSlots(slots, [0]);
  });
});

test("without the offset, a tie between two ranks is half marked for each", async () => {
  const mask = (matrix, vector) => paper.orderStatisticMask(matrix, ranks(matrix, vector), 2, FG);
  expectSlots(await onMatrix([10, 20, 20, 40], mask), [0, 0.5, 0.5, 0], 0.1);
});

test("with the offset, ranks are a stable permutation and tied values sort", async () => {
  const tens = fc.integer({ min: 0, max: 10 }).map((whole) => 10 * whole);
  await fc.assert(
    fc.asyncProperty(fc.array(tens, { minLength: 8, maxLength: 8 }), async (values) => {
      expectSlots(await onMatrix(values, correctedRanks), plainAnswer(values, { type: "rank", ties: "ordinal" }), 0.02);
      const sort = (matrix, vector) => paper.sort(matrix, correctedRanks(matrix, vector), vector, FG);
      expectSlots(await onMatrix(values, sort), hundredths(plainAnswer(values, { type: "sort" })));
    }),
    { numRuns: 5, examples: [[Array(8).fill(100)]], endOnFailure: true },
  );
});

describe("on real ciphertexts at 128-bit security", () => {
  const secret = new SecretKey(randomSeed());

  async function encrypted(values, size, onVector, ringDimension = 2 ** 15) {
    const chain = Parameters.standard(ringDimension);
    const circuit = (e, vector) => onVector(new paper.Matrix(e, size), vector);
    const { depth } = await simulate(circuit, [[]]);
    const { program, input } = traceCircuit(chain, depth + 2, circuit, 1);
    const { specs } = chooseKeys(chain, [{ program, count: 1 }], Number.POSITIVE_INFINITY);
    const job = {
      inputs: [await secret.encrypt({ chain, ...input }, Float64Array.from(hundredths(values)))],
      keys: await Promise.all(specs.map((spec) => secret.evaluationKey(chain, spec))),
    };
    return secret.decrypt(chain, await evaluate(chain, job, circuit));
  }

  test("(50, 10, 20, 20, 40) has the ranks (5, 1, 2.5, 2.5, 4)", async () => {
    const slots = await encrypted([50, 10, 20, 20, 40], 8, (matrix, vector) => ranksOfFive(matrix, vector, CHEBYSHEV));
    expectSlots(slots, [5, 1, 2.5, 2.5, 4], 0.1);
  });

  test("the offset turns the ranks of (10, 20, 20, 40) into (1, 2, 3, 4)", async () => {
    expectSlots(await encrypted([10, 20, 20, 40], 4, correctedRanks), [1, 2, 3, 4, ...Array(12).fill(0)], 0.05);
  });

  describe("with a second approximation after the ranks", () => {
    // Two approximations outgrow the ring of 2¹⁵. Short ones keep the test quick, and do for values 0.3 apart.
    const RING = 2 ** 16;
    const [COMPARISON, INDICATOR] = [
      { f: 1, g: 1 },
      { f: 2, g: 1 },
    ];
    const VALUES = [40, 70, 10, 100];
    const ranked = (matrix, vector) => ranks(matrix, vector, HALF, COMPARISON);

    test("the third order statistic of (40, 70, 10, 100) is 70", async () => {
      const slots = await encrypted(
        VALUES,
        4,
        (matrix, vector) =>
          paper.maskedValue(matrix, paper.orderStatisticMask(matrix, ranked(matrix, vector), 3, INDICATOR), vector, 4),
        RING,
      );
      expectSlots(slots, [0.7], 0.02);
    });

    test("(40, 70, 10, 100) sorts", async () => {
      const slots = await encrypted(
        VALUES,
        4,
        (matrix, vector) => paper.sort(matrix, ranked(matrix, vector), vector, INDICATOR),
        RING,
      );
      expectSlots(slots, hundredths([10, 40, 70, 100, ...Array(12).fill(0)]), 0.02);
    });
  });
});
