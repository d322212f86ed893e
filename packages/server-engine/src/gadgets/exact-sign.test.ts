import { Parameters } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { times } from "../circuit/context.ts";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { LAPLACE_MARGIN, PRIME_SCALE } from "../evaluator/noise.ts";
import { run } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { designExactSign, exactSignLinks, exactSignNoise, SIGN_INPUT_SCALE } from "./exact-sign.ts";
import { runLinks } from "./refresh.ts";

const RING = 2 ** 14;
const chain = Parameters.standard(RING);
const SPAN = { top: 11, floor: 3 };

test.each([
  [17, 2 ** -18],
  [2 ** 20, 2 ** -34],
  [2 ** 30, 2 ** -44],
])("inputs within ±%i get their sign within the error that was asked for", async (range, error) => {
  const inputError = 0.15;
  const sign = designExactSign({ ring: RING, range, inputError, error, maxStagePrimes: SPAN.top - SPAN.floor - 1 });
  // From the very edge of the gap to that of the range, on both sides.
  const sizes = times(
    RING / 4,
    (i) => Math.floor(range ** (i / (RING / 4 - 1))) - 0.5 + (i % 2 === 0 ? -inputError : inputError),
  );
  const inputs = [...sizes, ...sizes.map((size) => -size)];

  const evaluator = new Evaluator(chain);
  const x = evaluator.read("x", { limbs: SPAN.floor + 1, scale: SIGN_INPUT_SCALE });
  const signs = runLinks(evaluator, x, exactSignLinks(evaluator, sign, PRIME_SCALE ** 2), SPAN);
  evaluator.write("y", signs);
  const simulator = new Simulator(chain, await Gaussians.from(1));
  simulator.encrypt(
    "x",
    inputs.map((input) => input * sign.unit),
    SIGN_INPUT_SCALE,
  );
  run(evaluator.program(), simulator);
  const errors = simulator.decrypt("y", signs).map((value, i) => Math.abs(value - Math.sign(inputs[i])));
  expect(Math.max(...errors)).toBeLessThan(error + LAPLACE_MARGIN * exactSignNoise(RING));
});
