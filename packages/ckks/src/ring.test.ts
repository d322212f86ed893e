import { expect, test } from "vitest";
import { composeCoefficients, liftLimb, splitCoefficients } from "./coefficients.ts";
import { nttPrimes } from "./primes.ts";
import { createPrivateRing } from "./private-ring.ts";

const N = 64;
const SCALE = 2 ** 25;
const INSECURE_CHAIN = { ringDimension: N, primes: nttPrimes(N, 3) };
const { ring, heap, encoder } = await createPrivateRing(INSECURE_CHAIN);
const values = Array.from({ length: N / 2 }, (_, i) => i + 1);

function polynomialOf(fillLimb) {
  const blocks = heap.allocate(ring.primes.length);
  blocks.forEach(fillLimb);
  return blocks;
}

function encode(slots, factors = []) {
  const split = splitCoefficients(ring, encoder.encode(slots, SCALE), ...heap.allocate(2));
  return polynomialOf((out, limb) => liftLimb(ring, out, limb, split, factors[limb]));
}

/** The slots, to three decimals. */
function decode(polynomial, scale) {
  const coefficients = polynomialOf((out, limb) => ring.inverseNtt(out, polynomial[limb], limb));
  return Array.from(encoder.decode(composeCoefficients(ring, coefficients), scale), (x) => Number(x.toFixed(3)));
}

test("a rotation moves every slot left", () => {
  const source = encode(values);
  const [table] = heap.allocate(1);
  for (let steps = 0; steps < N / 2; steps++) {
    ring.buildRotation(table, steps);
    const rotated = polynomialOf((out, limb) => ring.permute(out, source[limb], table));
    expect(decode(rotated, SCALE)).toEqual([...values.slice(steps), ...values.slice(0, steps)]);
  }
});

test("a sum of a pair, a multiple and a constant acts slot by slot, when one of the pair carries the radix", () => {
  const [x, y] = [encode(values), encode(values.toReversed(), ring.radix)];
  const sum = polynomialOf((out, limb) =>
    ring.sum(out, limb, {
      pairs: [[x[limb], y[limb]]],
      scaled: [[x[limb], 3 * SCALE]],
      constant: SCALE ** 2 % ring.primes[limb],
    }),
  );
  expect(decode(sum, SCALE ** 2)).toEqual(values.map((value, i) => value * values.at(-1 - i) + 3 * value + 1));
});
