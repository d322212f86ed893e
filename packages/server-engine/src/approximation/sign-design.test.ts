import { Parameters } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { LAPLACE_MARGIN, PRIME_SCALE, rescaleNoise } from "../evaluator/noise.ts";
import { run } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { seriesInputScale } from "./paterson-stockmeyer.ts";
import { evaluateComposite } from "./sign.ts";
import { designSign, HEADROOM as TOP } from "./sign-design.ts";

const chain = Parameters.standard(2 ** 16);
const SLOTS = chain.ringDimension / 2;
const NOISE = rescaleNoise(chain.ringDimension) / PRIME_SCALE;

const gaussians = await Gaussians.from(1);

const boundOf = ({ bias, deviation }) => bias + LAPLACE_MARGIN * deviation;

/** For inputs with a rescale's noise. */
function goalFor(gap, error, more = {}) {
  return {
    gap,
    inputNoise: LAPLACE_MARGIN * NOISE,
    mayStartWide: false,
    rescaleNoise: NOISE,
    accepts: (accuracy) => boundOf(accuracy) <= error,
    ...more,
  };
}

function errorsOf({ stages }, inputAt) {
  const evaluator = new Evaluator(chain);
  const limbs = chain.primes.length;
  const scale = seriesInputScale(evaluator, limbs, stages[0].width);
  const output = evaluateComposite(evaluator, evaluator.read("x", { limbs, scale }), stages);
  evaluator.write("sign", output);
  const inputs = Float64Array.from({ length: SLOTS }, (_, slot) => inputAt(slot));
  const simulator = new Simulator(chain, gaussians);
  simulator.encrypt("x", inputs, scale, "public");
  run(evaluator.program(), simulator);
  return simulator.decrypt("sign", output).map((sign, slot) => Math.abs(sign - Math.sign(inputs[slot])));
}

function expectPromiseKept(design, inputAt) {
  const errors = errorsOf(design, inputAt);
  expect(errors.reduce((worst, error) => Math.max(worst, error))).toBeLessThanOrEqual(boundOf(design));
  const rootMeanSquare = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / SLOTS);
  expect(rootMeanSquare).toBeLessThanOrEqual(design.bias + design.deviation);
}

function expectSign(design, gap) {
  const sizes = [() => gap, () => TOP, (slot) => gap * (TOP / gap) ** (slot / SLOTS)];
  for (const size of sizes) expectPromiseKept(design, (slot) => (-1) ** slot * size(slot));
}

test.each([
  [2 ** -2, 0.1],
  [2 ** -5, 0.01],
  [2 ** -8, 0.1],
  [2 ** -9, 0.005],
])("a sign for a gap of %f is within %f, at both edges and between them", (gap, error) => {
  const design = designSign(goalFor(gap, error));
  expect(boundOf(design)).toBeLessThanOrEqual(error);
  expectSign(design, gap);
});

test("imaginary noise, which the steep stages of a narrow gap amplify, is within the promise too", () => {
  expectSign(designSign(goalFor(2 ** -10, 0.005)), 2 ** -10);
});

test("a sign that must keep ties sends 0 to 0", () => {
  const design = designSign(goalFor(2 ** -7, 0.01, { zero: { bias: 0, deviation: NOISE } }));
  expectSign(design, 2 ** -7);
  expectPromiseKept(design, () => 0);
});

test("a gap below the noise of one prime has a sign only if it may start on two", () => {
  const gap = 2 ** -15;
  expect(designSign(goalFor(gap, 0.01))).toBeUndefined();
  const design = designSign(goalFor(gap, 0.01, { mayStartWide: true }));
  expect([design.stages[0].width, design.stages.at(-1).width]).toEqual([2, 1]);
  expectSign(design, gap);
});

test("no sign is offered that would have to be finer than the noise", () => {
  expect(designSign(goalFor(0.25, NOISE))).toBeUndefined();
});

test("a narrower gap and a smaller error each cost more", () => {
  const { cost } = designSign(goalFor(2 ** -5, 0.2));
  expect(designSign(goalFor(2 ** -9, 0.2)).cost).toBeGreaterThan(cost);
  expect(designSign(goalFor(2 ** -5, 0.005)).cost).toBeGreaterThan(cost);
});
