import { createCipheriv } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Parameters, randomSeed, sampleTernary, withScratch } from "./index.ts";

const COUNT = 2 ** 18;
/** A normal statistic passes 8 deviations once in 10¹⁵, so all checks here together fail less than once in 10⁹. */
const DEVIATIONS = 8;

const countOf = (samples, matches) => samples.reduce((count, x, i) => count + Number(matches(x, i)), 0);

function expectFrequency(count, trials, probability) {
  const deviation = Math.sqrt(trials * probability * (1 - probability));
  expect(Math.abs(count - trials * probability)).toBeLessThan(DEVIATIONS * deviation);
}

function expectUncorrelated(a, b, variance) {
  const sum = b.reduce((total, y, i) => total + a[i] * y, 0);
  expect(Math.abs(sum)).toBeLessThan(DEVIATIONS * variance * Math.sqrt(b.length));
}

function expectErrorVariance(samples) {
  const variance = samples.reduce((sum, x) => sum + x * x, 0) / samples.length;
  expect(Math.abs(variance / 10.5 - 1)).toBeLessThan(DEVIATIONS * Math.sqrt(2 / samples.length));
}

const N = 2 ** 16;
const chain = { ringDimension: N, primes: Parameters.standard(N).primes.slice(0, 1) };

/** The errors of several encryptions of zero, one after the other. */
function sampleErrors() {
  return withScratch(chain, async (scratch) =>
    Array.from({ length: COUNT / N }, () => {
      const { high, low } = scratch.noisy();
      const [highs, lows] = [high, low].map((block) => scratch.ring.words(block));
      return Array.from(lows, (word, i) => (highs[i] - 2 ** 28) * 2 ** 29 + word);
    }),
  ).then((errors) => Int32Array.from(errors.flat()));
}

describe("the error", async () => {
  const error = await sampleErrors();

  test("has mean 0 and variance 10.5, and stays within ±21", () => {
    expect(Math.abs(error.reduce((sum, x) => sum + x, 0))).toBeLessThan(DEVIATIONS * Math.sqrt(10.5 * COUNT));
    expectErrorVariance(error);
    expect(countOf(error, (x) => Math.abs(x) > 21)).toBe(0);
  });

  test("takes each value as often as 42 coin flips do", () => {
    let probability = 2 ** -42;
    for (let heads = 0; heads <= 42; probability *= (42 - heads) / ++heads) {
      // Rarer values are too few for the normal approximation.
      if (probability * COUNT < 500) continue;
      const count = countOf(error, (x) => x === heads - 21);
      expectFrequency(count, COUNT, probability);
    }
  });

  test("is as wide in every stretch, though randomness comes in pieces", () => {
    for (let at = 0; at < COUNT; at += 4096) expectErrorVariance(error.subarray(at, at + 4096));
  });

  test("repeats neither itself nor an earlier error", async () => {
    for (const lag of [1, 2, 8192, 16_384, N]) expectUncorrelated(error, error.subarray(lag), 10.5);
    expectUncorrelated(error, await sampleErrors(), 10.5);
  });
});

describe("the secret", async () => {
  const seed = randomSeed();
  const secret = await sampleTernary(seed, COUNT);

  test("is −1, 0 and 1 a third of the time each, so neither biased nor sparse", () => {
    expect(new Set(secret)).toEqual(new Set([-1, 0, 1]));
    for (const value of [-1, 0, 1]) {
      const count = countOf(secret, (x) => x === value);
      expectFrequency(count, COUNT, 1 / 3);
    }
  });

  test("has independent neighbours", () => {
    for (let pair = 0; pair < 9; pair++) {
      const count = countOf(secret, (x, i) => i % 2 === 0 && 3 * x + secret[i + 1] + 4 === pair);
      expectFrequency(count, COUNT / 2, 1 / 9);
    }
  });

  test("is the same for the same seed", async () => {
    expect(countOf(await sampleTernary(seed.slice(), COUNT), (x, i) => x === secret[i])).toBe(COUNT);
  });

  test("is the stream of AES-256-CTR modulo 3, as stored key sets rely on", async () => {
    const fixed = Uint8Array.from({ length: 32 }, (_, i) => i);
    const counter = Buffer.alloc(16);
    counter.writeUInt32BE(COUNT);
    const stream = createCipheriv("aes-256-ctr", fixed, counter).update(Buffer.alloc(4 * COUNT));
    const matches = (x, i) => x === ((stream.readUInt32LE(4 * i) % 2 ** 30) % 3) - 1;
    expect(countOf(await sampleTernary(fixed, COUNT), matches)).toBe(COUNT);
  });

  test("is unrelated to that of another ring, or of a seed that differs in one bit", async () => {
    expectUncorrelated(secret, await sampleTernary(seed, COUNT / 2), 2 / 3);
    for (const at of [0, 31])
      expectUncorrelated(secret, await sampleTernary(seed.with(at, seed[at] ^ 1), COUNT), 2 / 3);
  });
});

test("seeds have 256 fair bits and never repeat", () => {
  const seeds = Array.from({ length: 2000 }, randomSeed);
  expect(new Set(seeds.map(String)).size).toBe(seeds.length);
  for (let bit = 0; bit < 256; bit++) {
    const ones = countOf(seeds, (seed) => (seed[bit >> 3] >> (bit & 7)) & 1);
    expectFrequency(ones, seeds.length, 1 / 2);
  }
});
