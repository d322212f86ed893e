import { Parameters } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { run, stepsOf } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { namesOf } from "../planner/memory.ts";
import { exchangesOf, splitAtRefreshes } from "./phases.ts";

const chain = Parameters.standard(2 ** 13);
const gaussians = await Gaussians.from(1);
const SHAPE = { limbs: 4, scale: 2 ** 30 };

function programOf(circuit) {
  const evaluator = new Evaluator(chain);
  evaluator.write("y:", circuit(evaluator, evaluator.read("x:", SHAPE)));
  return evaluator.program();
}

/** With only what a backend keeps between phases: the named values. */
function firstSlotOf(phases) {
  const simulator = new Simulator(chain, gaussians);
  simulator.encrypt("x:", [0.9], SHAPE.scale);
  for (const phase of phases) {
    for (const { share, mask } of exchangesOf(phase)) for (const name of [share, mask]) simulator.encrypt(name, [], 1);
    run(phase, simulator);
  }
  return simulator.decrypt("y:", stepsOf(phases.at(-1), "write").at(-1))[0];
}

test("refreshes that are asked for together share a round trip, and values live across the cuts", () => {
  const phases = splitAtRefreshes(
    programOf((evaluator, x) => {
      const square = evaluator.multiply(x, x);
      const [a, b] = [evaluator.refresh(square, 6), evaluator.refresh(evaluator.lower(x, 3), 5)];
      const fourth = evaluator.refresh(evaluator.lower(evaluator.multiply(a, a), 3), 5);
      return evaluator.multiply(evaluator.multiply(fourth, b), evaluator.multiply(square, x));
    }),
    0,
    0,
  );
  expect(phases.map((phase) => exchangesOf(phase).map(({ from, to }) => [from, to]))).toEqual([
    [],
    [
      [3, 6],
      [3, 5],
    ],
    [[3, 5]],
  ]);
  expect(firstSlotOf(phases)).toBeCloseTo(0.9 ** 8, 3);
  // The input is read again. Only `square` and `b` have to be carried.
  expect(
    phases.flatMap((phase) => stepsOf(phase, "write")).filter(({ name }) => name.startsWith("carry")),
  ).toHaveLength(2);
});

test("two tasks share no name but their own inputs and outputs", () => {
  const program = programOf((evaluator, x) => evaluator.multiply(evaluator.multiply(x, x), evaluator.refresh(x, 6)));
  const [first, ...others] = [
    [0, 0],
    [0, 1],
    [1, 0],
  ].map((place) => splitAtRefreshes(program, ...place).flatMap(namesOf));
  for (const names of others)
    expect([...new Set(names.filter((name) => first.includes(name)))].sort()).toEqual(["x:", "y:"]);
});

test("the simulator refuses a refresh of slots beyond the size that its odds assume", () => {
  const program = programOf((evaluator, x) => evaluator.refresh(evaluator.addPlain(x, 2), 6));
  expect(() => firstSlotOf(splitAtRefreshes(program, 0, 0))).toThrow(/too large for its refresh/);
});
