// Under a key whose c0 is a constant, the parts of a ciphertext can be told apart.
import { expect, test } from "vitest";
import { composeCoefficients, multiplyMod, Parameters, packedBytes, randomSeed, UniformStream } from "./index.ts";
import { encryptPublicly } from "./public-key.ts";
import { withScratch } from "./scratch.ts";

const N = 2 ** 13;
const chain = Parameters.standard(N);
const [q] = chain.primes;
/** The key's c0 is this constant, so that a ciphertext's is LARGE·v + e₀. */
const LARGE = 1000;

const covariance = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0) / N;

/** The v, e₀ and e₁ of one encryption. */
function randomnessUnder(seed) {
  return withScratch(chain, async (scratch) => {
    const { ring } = scratch;
    const [block] = scratch.take(1);
    const body = new Uint8Array(packedBytes(N, 1));
    ring.words(block).fill(LARGE);
    ring.pack(body, 0, block);
    const halves = [];
    for await (const [, [limb]] of encryptPublicly(scratch, { seed, body }, 1)) halves.push(ring.words(limb).slice());
    const coefficientsOf = (residues) => {
      ring.words(block).set(residues);
      ring.inverseNtt(block, block, 0);
      return composeCoefficients(ring, [block]);
    };
    const c0 = coefficientsOf(halves[0]);
    const v = c0.map((x) => Math.round(x / LARGE) + 0);
    ring.words(block).set(v.map((x) => (x + q) % q));
    ring.ntt(block, block, 0);
    const transformed = ring.words(block).slice();
    const a = await (await UniformStream.from(seed)).limb(0, 0, N, q);
    const e1 = coefficientsOf(halves[1].map((x, i) => (x + q - multiplyMod(a[i], transformed[i], q)) % q));
    return [v, c0.map((x, i) => x - LARGE * v[i]), e1];
  });
}

test("each encryption under a public key has a fresh ternary blinder and two fresh errors", async () => {
  const seed = randomSeed();
  const parts = [...(await randomnessUnder(seed)), ...(await randomnessUnder(seed))];
  const variances = [2 / 3, 10.5, 10.5, 2 / 3, 10.5, 10.5];
  expect(new Set(parts[0])).toEqual(new Set([-1, 0, 1]));
  for (const [i, a] of parts.entries()) {
    for (const [j, b] of parts.entries()) {
      const correlation = covariance(a, b) / Math.sqrt(variances[i] * variances[j]);
      // Eight deviations.
      expect(Math.abs(correlation - Number(i === j))).toBeLessThan(8 * Math.sqrt(2 / N));
    }
  }
});
