import { nttPrimes, Parameters, randomSeed } from "@blindrank/ckks";
import { instructionSets, nativeLoader } from "@blindrank/ckks/native";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PublicEncryptor } from "../packages/client-sdk/src/keys/public-encryptor.ts";
import { SecretKey } from "../packages/client-sdk/src/keys/secret-key.ts";
import { Evaluator, OutOfPrimes } from "../packages/server-engine/src/evaluator/evaluator.ts";
import { Gaussians } from "../packages/server-engine/src/evaluator/gaussians.ts";
import { freshNoise, rescaleNoise } from "../packages/server-engine/src/evaluator/noise.ts";
import { run } from "../packages/server-engine/src/evaluator/program.ts";
import { Simulator } from "../packages/server-engine/src/evaluator/simulator.ts";
import { distance, evaluate, rotated, scattered } from "./support/rig.ts";

const SCALE = 2 ** 30;
const secret = new SecretKey(randomSeed());

async function publicEncryptor(chain, limbs) {
  return new PublicEncryptor(await secret.encrypt({ chain, limbs: limbs + 1, scale: 1 }, new Float64Array(0)));
}

describe("on an insecure ring of 32 slots", () => {
  const SLOTS = 32;
  const LIMBS = 6;
  const INSECURE_CHAIN = { ringDimension: 2 * SLOTS, primes: nttPrimes(2 * SLOTS, 42) };
  /** Over 300 times the deviation of a fresh ciphertext or a rescale at this ring. */
  const TOLERANCE = 1e-5;
  const [a, b, c] = [0, 1, 2].map((variant) => scattered(SLOTS, variant));
  const slotsOf = (at) => a.map((_, slot) => at(slot));
  const keyFor = (rotation, spec) => ({ rotation, limbs: LIMBS, digitLimbs: 2, specialLimbs: 3, ...spec });

  /**
   * Runs a circuit on encryptions of a, b and c, and compares each slot with plain arithmetic. The native kernels
   * of each of `sets` must give the same bits as WebAssembly.
   */
  async function expectSlots(
    expected,
    circuit,
    { keys = [], limbs = LIMBS, encryptor = secret, teamSize, sets = [] } = {},
  ) {
    const level = { chain: INSECURE_CHAIN, limbs, scale: SCALE };
    const job = {
      inputs: await Promise.all([a, b, c].map((slots) => encryptor.encrypt(level, slots))),
      keys: await Promise.all(keys.map((spec) => secret.evaluationKey(INSECURE_CHAIN, spec))),
      teamSize,
    };
    const result = await evaluate(INSECURE_CHAIN, job, circuit);
    expect(distance(await secret.decrypt(INSECURE_CHAIN, result), expected)).toBeLessThan(TOLERANCE);
    for (const set of sets) {
      expect(await evaluate(INSECURE_CHAIN, { ...job, load: nativeLoader(set) }, circuit), set).toEqual(result);
    }
    return result;
  }

  test.each([
    ["a ciphertext passes through unchanged", 0, (i) => a[i], (_, x) => x],
    ["sums", 0, (i) => 2 * a[i] + b[i] + c[i], (e, x, y, z) => e.add(x, y, z, x)],
    ["a difference with a constant", 0, (i) => a[i] - b[i] - 0.25, (e, x, y) => e.subtract(x, y, -0.25)],
    ["negation", 0, (i) => -a[i], (e, x) => e.negate(x)],
    ["an offset for each slot", 0, (i) => a[i] + i, (e, x) => e.addPlain(x, (i) => i)],
    ["a change of scale", 0, (i) => 1.5 * a[i], (e, x) => e.times(x, 1.5)],
    ["a sum of different levels", 3, (i) => a[i] + b[i], (e, x, y) => e.add(e.lower(x, 3), y)],
    ["a fractional weight", 1, (i) => -0.3 * a[i], (e, x) => e.multiplyPlain(x, -0.3)],
    ...[2, 8].map((period) => [
      `a mask that repeats after ${period} slots`,
      1,
      (i) => a[i] * Math.sin(1 + (i % period)),
      (e, x) =>
        e.multiplyPlain(
          x,
          Object.assign((i) => Math.sin(1 + (i % period)), { period }),
        ),
    ]),
    ["a mask", 1, (i) => a[i] * (i % 2), (e, x) => e.multiplyPlain(x, (i) => i % 2)],
    ["a product", 1, (i) => a[i] * b[i], (e, x, y) => e.multiply(x, y)],
    ["a square", 1, (i) => a[i] ** 2, (e, x) => e.multiply(x, x)],
    ["a product that is not rescaled", 0, (i) => a[i] * b[i], (e, x, y) => e.combine({ products: [[x, y]] })],
    ["a product of three", 2, (i) => a[i] * b[i] * c[i], (e, x, y, z) => e.multiply(e.multiply(x, y), z)],
  ])("%s: uses up %i limbs", async (_, used, at, circuit) => {
    expect((await expectSlots(slotsOf(at), circuit, { keys: [keyFor(0)] })).limbs).toBe(LIMBS - used);
  });

  test.each([1, 2, 3, 16])("products, weights, masks and an offset combine in one step, for %i threads", (teamSize) => {
    const expected = slotsOf((i) => a[i] * b[i] + c[i] ** 2 - 0.7 * a[i] + b[i] * c[i] + c[i] * (i % 3) + i / 10);
    const circuit = (e, x, y, z) => {
      const products = [
        [x, y],
        [z, z],
      ];
      const terms = [
        [x, -0.7],
        [y, (i) => c[i]],
        [z, (i) => i % 3],
      ];
      return e.combine({ products, terms, offset: (i) => i / 10 }, { drop: 1 });
    };
    return expectSlots(expected, circuit, { keys: [keyFor(0)], teamSize, sets: instructionSets() });
  });

  test.each([2, 3, 4])("%i primes are dropped at once, with a key switch or without", async (drop) => {
    const masked = (e, x) => e.combine({ terms: [[x, (i) => b[i]]], offset: 0.5 }, { drop, scale: SCALE });
    const product = (e, x, y) => e.combine({ products: [[e.weigh(x, 1, SCALE ** drop), y]], offset: 0.5 }, { drop });
    const expected = slotsOf((i) => a[i] * b[i] + 0.5);
    for (const circuit of [masked, product]) {
      expect((await expectSlots(expected, circuit, { keys: [keyFor(0)] })).limbs).toBe(LIMBS - drop);
    }
  });

  test("scales stay exact down to the last limb", async () => {
    // Values up to 1/4 fit one limb at this scale.
    const circuit = (e, x) =>
      e.multiplyPlain(
        [1, 2, 3, 4].reduce((y) => e.multiply(y, x), x),
        0.25,
      );
    const expected = slotsOf((i) => a[i] ** 5 / 4);
    expect((await expectSlots(expected, circuit, { keys: [keyFor(0)] })).limbs).toBe(1);
  });

  test("writes to one name add up", () => {
    const expected = slotsOf((i) => a[i] + b[i]);
    return expectSlots(expected, (e, x, y) => {
      e.write("output", x);
      return y;
    });
  });

  test.each([1, 5, 16, 31, -1, -7, 35, 0, -32])("a rotation by %i moves slots left, or right if negative", (steps) =>
    expectSlots(rotated(a, steps), (e, x) => e.rotate(x, steps), { keys: [keyFor((steps + SLOTS) % SLOTS)] }),
  );

  test.each([
    [6, 3],
    [12, 3],
    [-2, 15],
  ])("a rotation by %i is made of halves when there is only the key for %i", (steps, rotation) =>
    expectSlots(rotated(a, steps), (e, x) => e.rotate(x, steps), { keys: [keyFor(rotation)] }),
  );

  test("the real part keeps a slot's value and drops its imaginary noise", async () => {
    const keys = [keyFor(0), keyFor(SLOTS)];
    await expectSlots(a, (e, x) => e.realPart(x), { keys });
    // Magnified noise z squares to Re² − Im², which is negative in some slots unless Im is gone.
    const squaredNoise = async (clean) => {
      const level = { chain: INSECURE_CHAIN, limbs: LIMBS, scale: SCALE };
      const job = {
        inputs: [await secret.encrypt(level, new Float64Array(SLOTS))],
        keys: await Promise.all(keys.map((spec) => secret.evaluationKey(INSECURE_CHAIN, spec))),
      };
      const result = await evaluate(INSECURE_CHAIN, job, (e, x) => {
        const noise = e.combine({ terms: [[x, 2 ** 26]] });
        const z = clean ? e.realPart(noise) : noise;
        return e.multiply(z, z);
      });
      return Math.min(...(await secret.decrypt(INSECURE_CHAIN, result)));
    };
    expect(await squaredNoise(false)).toBeLessThan(-0.01);
    expect(await squaredNoise(true)).toBeGreaterThan(-TOLERANCE);
  });

  test("a rotation before its rescale needs no special prime to spare", async () => {
    const keys = [keyFor(1, { specialLimbs: 2 })];
    await expectSlots(rotated(a, 1), (e, x) => e.rescale(e.rotate(e.weigh(x, 1, SCALE ** 2), 1), 1), { keys });
    await expect(expectSlots(rotated(a, 1), (e, x) => e.rotate(x, 1), { keys })).rejects.toThrow("No key serves");
  });

  const rotatedProduct = (e, x, y) => e.rotate(e.multiply(x, y), 3);
  const expectedProduct = rotated(
    slotsOf((i) => a[i] * b[i]),
    3,
  );

  test.each([1, 2, 3, 4, 5, 6])("keys in digits of %i limbs serve every level up to their own", async (digitLimbs) => {
    const keys = [
      keyFor(0, { digitLimbs, specialLimbs: digitLimbs }),
      keyFor(3, { digitLimbs, specialLimbs: digitLimbs + 1 }),
    ];
    for (let limbs = 3; limbs <= LIMBS; limbs++) await expectSlots(expectedProduct, rotatedProduct, { keys, limbs });
    const lastLimb = (e, x) => e.rotate(e.multiplyPlain(x, 0.25), 3);
    await expectSlots(
      rotated(
        a.map((x) => x / 4),
        3,
      ),
      lastLimb,
      { keys, limbs: 2 },
    );
  });

  test.each([1, 20])("keys of 20 limbs in digits of %i work, though their sums pass 16 terms", (digitLimbs) => {
    const keys = [0, 3].map((rotation) => ({ rotation, limbs: 20, digitLimbs, specialLimbs: digitLimbs + 1 }));
    return expectSlots(expectedProduct, rotatedProduct, { keys, limbs: 20, sets: instructionSets() });
  });

  test("of two keys for one rotation, each level finds one that serves it", () => {
    const keys = [keyFor(1, { limbs: 2 }), keyFor(1)];
    return expectSlots(rotated(a, 2), (e, x) => e.rotate(e.lower(e.rotate(x, 1), 2), 1), { keys });
  });

  test("ciphertexts under the public key are evaluated like any other", async () => {
    const encryptor = await publicEncryptor(INSECURE_CHAIN, LIMBS);
    await expectSlots(expectedProduct, rotatedProduct, { keys: [keyFor(0), keyFor(3)], encryptor });
  });

  test("arbitrary circuits are right, and fit the room that workspaceBlocks gives them", async () => {
    // Each operation on ciphertexts, and the same on plain slots. Products and weights keep to one scale.
    const settle = (e, x) => e.multiplyPlain(x, 1, SCALE);
    const operations = [
      [(e, x, y) => e.subtract(x, y), (x, y) => x.map((value, i) => value - y[i])],
      [(e, x, y) => settle(e, e.multiply(x, y)), (x, y) => x.map((value, i) => value * y[i])],
      [(e, x) => e.multiplyPlain(x, (i) => c[i], SCALE), (x) => x.map((value, i) => value * c[i])],
      [(e, x) => e.addPlain(x, (i) => b[i] / 8), (x) => x.map((value, i) => value + b[i] / 8)],
      [(e, x) => e.rotate(x, 1), (x) => rotated(x, 1)],
      [(e, x) => e.rotate(x, 4), (x) => rotated(x, 4)],
    ];
    const steps = fc.array(fc.tuple(fc.constantFrom(...operations), fc.nat()), { minLength: 1, maxLength: 5 });
    const size = fc.integer({ min: 1, max: 12 });
    await fc.assert(
      fc.asyncProperty(steps, size, size, async (program, digitLimbs, teamSize) => {
        // Every step takes the latest value, so that none is dead, and one more from anywhere.
        const interpret = (values, apply) => {
          for (const [operation, pick] of program)
            values.unshift(apply(operation, values[0], values[pick % values.length]));
          return values[0];
        };
        const expected = interpret([a, b, c], ([, plain], x, y) => plain(x, y));
        const circuit = (e, ...inputs) => interpret(inputs, ([encrypted], x, y) => encrypted(e, x, y));
        const keys = [0, 1].map((rotation) => ({ rotation, limbs: 12, digitLimbs, specialLimbs: digitLimbs + 1 }));
        await expectSlots(expected, circuit, { keys, limbs: 12, teamSize });
      }),
      { numRuns: 40 },
    );
  });

  test("tracing refuses a circuit that is too deep, or that mixes scales", () => {
    const e = new Evaluator(INSECURE_CHAIN);
    const x = e.read("x", { limbs: 2, scale: SCALE });
    const larger = e.times(x, 1.5);
    expect(() => e.multiply(e.multiply(x, x), x)).toThrow(OutOfPrimes);
    expect(() => e.lower(x, 3)).toThrow(OutOfPrimes);
    expect(() => e.add(x, larger)).toThrow("Terms differ in scale");
    expect(() =>
      e.combine({
        products: [
          [x, x],
          [x, larger],
        ],
      }),
    ).toThrow("Products differ in scale");
  });
});

describe("noise at ring 2^13", async () => {
  const N = 2 ** 13;
  const chain = Parameters.standard(N);
  const level = { chain, limbs: 3, scale: SCALE };
  const values = scattered(N / 2, 0);
  const gaussians = await Gaussians.from(1);
  const encryptors = { secret, public: await publicEncryptor(chain, level.limbs) };
  const keys = await Promise.all(
    [0, 1].map((rotation) => secret.evaluationKey(chain, { rotation, limbs: 3, digitLimbs: 1, specialLimbs: 2 })),
  );

  /** Before division by the scale, as noise.ts has it. */
  const deviation = (slots, expected, scale) =>
    scale * Math.sqrt(expected.reduce((sum, value, i) => sum + (slots[i] - value) ** 2, 0) / expected.length);

  async function measured(circuit, expected, encryption) {
    const inputs = [await encryptors[encryption].encrypt(level, values)];
    const result = await evaluate(chain, { inputs, keys }, circuit);
    return deviation(await secret.decrypt(chain, result), expected, result.scale);
  }

  function simulated(circuit, expected, encryption) {
    const evaluator = new Evaluator(chain);
    const output = circuit(evaluator, evaluator.read("input", level));
    evaluator.write("output", output);
    const simulator = new Simulator(chain, gaussians);
    simulator.encrypt("input", values, SCALE, encryption);
    run(evaluator.program(), simulator);
    return deviation(simulator.decrypt("output", output), expected, output.scale);
  }

  const [fresh, rescale] = [freshNoise(N), rescaleNoise(N)];
  // A small weight shrinks the input's noise, which leaves that of the rescale alone.
  const shrink = (e, x) => e.multiplyPlain(x, 2 ** -10);

  // Over 4,096 slots a measured deviation varies by less than 2%, so chance alone never reaches 15%.
  test.each([
    ["a fresh ciphertext", "secret", (_, x) => x, values, fresh],
    ["a public-key ciphertext", "public", (_, x) => x, values, rescale],
    ["a rescale", "secret", shrink, values.map((x) => x / 2 ** 10), rescale],
    ["a rotation", "secret", (e, x) => e.rotate(x, 1), rotated(values, 1), Math.hypot(fresh, rescale)],
    // The square's slope, 2x, has a mean square of 2.
    ["a square", "secret", (e, x) => e.multiply(x, x), values.map((x) => x * x), Math.hypot(fresh, fresh, rescale)],
  ])("that of %s is within 15% of the model and of the simulator", async (_, encryption, circuit, expected, model) => {
    const real = await measured(circuit, expected, encryption);
    expect(Math.abs(real / model - 1)).toBeLessThan(0.15);
    expect(Math.abs(real / simulated(circuit, expected, encryption) - 1)).toBeLessThan(0.15);
  });
});
