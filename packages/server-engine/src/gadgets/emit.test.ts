import { Parameters } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { Context, nameOf } from "../circuit/context.ts";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { run } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { CIRCUIT_BUDGET, ERROR_BOUND, emit, finish, lowerForResult, outputFor, weighForResult } from "./emit.ts";

const chain = Parameters.standard(2 ** 13);

test.each([
  ["narrow", 256, 1],
  ["wide", 16_384, 2],
])("a %s result holds the kept slot with its offset, and nothing of the others", async (_, size, limbs) => {
  const output = outputFor({ meanSize: 1, terms: size, destinations: 1, covered: false });
  const config = { results: ["ranks"], output };
  const evaluator = new Evaluator(chain);
  const shapes = { input: { limbs: 4, scale: PRIME_SCALE } };
  const context = new Context(evaluator, config, shapes);
  const kept = weighForResult(context, "ranks", lowerForResult(context, "ranks", context.read("input")), (slot) =>
    Number(slot === 5),
  );
  emit(context, kept, { result: 0, shift: 3 });
  shapes.ranks = kept;
  finish(context, 0, { slots: [2], values: [7] });

  const simulator = new Simulator(chain, await Gaussians.from(1));
  simulator.encrypt(nameOf("input"), Array(evaluator.slots).fill(size), PRIME_SCALE);
  run(evaluator.program(), simulator);
  const errors = simulator
    .decrypt(nameOf("result", 0), output)
    .map((value, slot) => Math.abs(value - (slot === 2 ? size + 7 : 0)));
  expect(Math.max(...errors)).toBeLessThan(ERROR_BOUND - CIRCUIT_BUDGET);
  expect([output.limbs, evaluator.spareLimbs]).toEqual([limbs, 3 - limbs]);
});
