import { Parameters } from "@blindrank/ckks";
import { expect, test } from "vitest";
import { Evaluator, OutOfPrimes } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { stepsOf } from "../evaluator/program.ts";
import { floorFor, runLinks } from "./refresh.ts";

const RING = 2 ** 14;
const chain = Parameters.standard(RING);

function refreshesFor(depths, span) {
  const evaluator = new Evaluator(chain);
  const links = depths.map((depth) => ({ depth, width: 1, apply: (x) => ({ ...x, limbs: x.limbs - depth }) }));
  evaluator.write("y", runLinks(evaluator, evaluator.read("x", { limbs: 5, scale: PRIME_SCALE }), links, span));
  return stepsOf(evaluator.program(), "refresh").map(({ sourceLimbs, limbs }) => [sourceLimbs, limbs]);
}

test("a refresh comes only when a link would pass the floor, and asks for no more limbs than are used", () => {
  expect(refreshesFor([2], { top: 11, floor: 3 })).toEqual([]);
  expect(refreshesFor([1, 3, 3, 3, 4, 1, 2], { top: 11, floor: 3 })).toEqual([
    [3, 9],
    [3, 11],
    [3, 5],
  ]);
});

test("a link that no refresh makes room for is out of primes", () => {
  expect(() => refreshesFor([9], { top: 11, floor: 3 })).toThrow(OutOfPrimes);
});

test.each([
  [1, 3],
  [100, 3],
  [200, 4],
  [1e6, 4],
])("%i refreshes at the scale of one prime need a floor of %i limbs", (count, limbs) => {
  // Each wraps with odds of about √n·scale/Q, which is 2⁻⁵³ on three limbs, and together they get 2⁻⁴⁶.
  expect(floorFor(RING, PRIME_SCALE, count)).toBe(limbs);
});
