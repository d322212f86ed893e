import { nttPrimes } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { run, stepsOf } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { designEdge, edgeInputScale, evaluateEdge } from "./edge.ts";

const SLOTS = 512;
const LIMBS = 10;
const INSECURE_CHAIN = { ringDimension: 2 * SLOTS, primes: nttPrimes(2 * SLOTS, LIMBS) };
const HEADROOM = 0.99;
const [NEAR, FAR] = [1 + 2 ** -8, 1 + 2 ** -7];
const SCALE = 2 ** 31;
const NOISE = 1e-4;
const gaussians = await Gaussians.from(1);

test.each([1, 2, 3, 4, 5])("%i doublings set an outlier apart from all of [−1, 1], for a product each", (doublings) => {
  // Close to 1, fewer doublings do not clear the ceiling, so the outlier lies further out for them.
  const [near, far] = [NEAR, FAR].map((x) => 1 + (x - 1) * 4 ** Math.max(0, 3 - doublings));
  const edge = designEdge(doublings, near, far, HEADROOM);
  expect(edge.gap).toBeGreaterThan(0.01);

  const evaluator = new Evaluator(INSECURE_CHAIN);
  const scale = edgeInputScale(evaluator, edge, LIMBS, SCALE);
  const output = evaluateEdge(evaluator, evaluator.read("x", { limbs: LIMBS, scale }), edge);
  evaluator.write("y", output);
  const program = evaluator.program();
  expect(stepsOf(program, "combine").flatMap(({ products }) => products)).toHaveLength(doublings);
  expect(output.limbs).toBe(LIMBS - doublings);
  expect(output.scale / SCALE).toBeCloseTo(1, 12);

  const outliers = [near, (near + far) / 2, far];
  const others = Array.from({ length: 257 }, (_, i) => Math.cos((Math.PI * i) / 256));
  const simulator = new Simulator(INSECURE_CHAIN, gaussians);
  simulator.encrypt("x", [...outliers, ...others], scale);
  run(program, simulator);
  const sizes = simulator.decrypt("y", output).map((y, slot) => (slot < outliers.length ? -y : y));
  expect(Math.min(...sizes)).toBeGreaterThan(edge.gap - NOISE);
  expect(Math.max(...sizes)).toBeLessThan(HEADROOM + NOISE);
});

test("while the gap is small, a doubling widens it at least fourfold", () => {
  const [narrow, wide] = [3, 4].map((doublings) => designEdge(doublings, 1.002, 1.002, HEADROOM).gap);
  expect(narrow).toBeGreaterThan(0);
  expect(wide).toBeGreaterThan(4 * narrow);
});
