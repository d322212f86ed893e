import { expect, test } from "vitest";
import { composeCoefficients, liftLimb, splitCoefficients } from "./coefficients.ts";
import { nttPrimes } from "./primes.ts";
import { createPrivateRing } from "./private-ring.ts";
import { Form } from "./ring.ts";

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

test("a form gives each limb its sum, without the terms that end before it", () => {
  const [x, y] = [encode(values), encode(values.toReversed(), ring.radix)];
  const weight = -(2 ** 70) - 2 ** 20;
  const form = new Form().addPair(x.slice(0, 2), y).addScaled(x, weight).addScaled(y.slice(0, 1));
  form.constants.push(7);
  const [out] = heap.allocate(1);
  ring.primes.forEach((prime, limb) => {
    ring.sumAt(out, limb, form);
    const [q, xs, ys] = [BigInt(prime), ring.words(x[limb]), ring.words(y[limb])];
    // Both sides times 2³², by which a pair is divided.
    const expected = Array.from(xs, (_, i) => {
      const [a, b] = [xs[i], ys[i]].map(BigInt);
      const sum = (limb < 2 ? a * b : 0n) + ((a * BigInt(weight) + (limb < 1 ? b + 7n : 0n)) << 32n);
      return ((sum % q) + q) % q;
    });
    expect(Array.from(ring.words(out), (word) => (BigInt(word) << 32n) % q)).toEqual(expected);
  });
});

test("an error is 21 coin flips less 21 more, and carries into the high half", () => {
  const blocks = heap.allocate(4);
  const [highs, lows, heads, tails] = blocks.map((block) => ring.words(block));
  const CASES = [
    [0, 0, 2 ** 32 - 1, -21],
    [2 ** 29 - 1, 2 ** 21 - 1, 2 ** 21, 21],
    [5, 0b1011, 0b110000000, 1],
    [2 ** 29 - 1, 2 ** 20, 1, 0],
  ];
  highs.fill(9);
  for (const [i, words] of [lows, heads, tails].entries()) words.set(CASES.map((row) => row[i]));
  ring.addErrors(...blocks);
  expect(CASES.map(([low], i) => (highs[i] - 9) * 2 ** 29 + lows[i] - low)).toEqual(CASES.map((row) => row[3]));
  expect(Math.max(...lows.subarray(0, 4))).toBeLessThan(2 ** 29);
});
