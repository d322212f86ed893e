import { createCipheriv } from "node:crypto";
import { expect, test } from "vitest";
import { Parameters } from "./parameters.ts";
import { createPrivateRing } from "./private-ring.ts";
import { SEED_BYTES, UniformStream } from "./uniform.ts";

const SEED = Uint8Array.from({ length: SEED_BYTES }, (_, i) => i);
const { primes } = Parameters.standard(2 ** 17);
const stream = await UniformStream.from(SEED);

/** The residues that the first `words` words of one draw give, by OpenSSL's counter mode. */
function reference(index, limb, draw, words, q) {
  const counter = Buffer.alloc(16);
  for (const [i, word] of [index, limb, draw].entries()) counter.writeUInt32BE(word, 4 * i);
  const bytes = createCipheriv("aes-256-ctr", SEED, counter).update(Buffer.alloc(4 * words));
  return Array.from({ length: words }, (_, i) => bytes.readUInt32LE(4 * i) % 2 ** 30).filter((x) => x < q);
}

test.each([
  [0, 0, primes[0]],
  [3, 116, primes.at(-1)],
  [2 ** 17, 1, 2 ** 29 + 11],
])("polynomial %i, limb %i is AES-256-CTR with rejection at %i", async (index, limb, q) => {
  expect([...(await stream.limb(index, limb, 1024, q))]).toEqual(reference(index, limb, 0, 4096, q).slice(0, 1024));
});

test("a word equal to q is rejected", async () => {
  const words = reference(0, 0, 0, 256, 2 ** 30);
  const q = words.find((word) => word > 2 ** 29);
  expect([...(await stream.limb(0, 0, 32, q))]).toEqual(words.filter((word) => word < q).slice(0, 32));
});

test("a draw that falls short is continued by the next", async () => {
  // One word in 512 is accepted, so the spare words of a draw are often too few.
  const [n, q] = [32, 2 ** 21];
  const words = (n * 2 ** 30) / q + 1024;
  const limb = [0, 1, 2, 3, 4, 5, 6, 7].find((candidate) => reference(0, candidate, 0, words, q).length < n);
  const expected = [0, 1].flatMap((draw) => reference(0, limb, draw, words, q)).slice(0, n);
  expect(limb).toBeDefined();
  expect([...(await stream.limb(0, limb, n, q))]).toEqual(expected);
});

test.each([primes[0], primes.at(-1)])("residues modulo %i are uniform in their high and low bits", async (q) => {
  const residues = await stream.limb(0, 0, 2 ** 17, q);
  expect(residues.every((x) => x < q)).toBe(true);
  for (const binOf of [(x) => Math.floor((64 * x) / q), (x) => x % 64]) {
    const counts = Array(64).fill(0);
    for (const x of residues) counts[binOf(x)]++;
    const mean = residues.length / 64;
    // χ² with 63 degrees of freedom has mean 63 and deviation 11.
    expect(counts.reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0)).toBeLessThan(120);
  }
});

test("no two limbs, polynomials or seeds share any of the stream", async () => {
  const other = await UniformStream.from(SEED.with(SEED_BYTES - 1, 0));
  const neighbours = new Set();
  for (const source of [stream, other]) {
    for (let at = 0; at < 16; at++) {
      const residues = await source.limb(at >> 2, at & 3, 1024, primes[0]);
      for (let i = 1; i < residues.length; i++) neighbours.add(`${residues[i - 1]} ${residues[i]}`);
    }
  }
  expect(neighbours.size).toBe(2 * 16 * 1023);
});

// The last two are primes at which most words are dropped, and a draw is often too short.
test.each([
  [1024, primes.at(-1)],
  [64, 7340033],
  [32, 786433],
])("the kernels fill a block of %i with the same residues modulo %i, and nothing beyond it", async (n, q) => {
  const { ring, heap } = await createPrivateRing({ ringDimension: n, primes: [q, q] });
  const [block] = heap.allocate(1);
  for (let index = 0; index < 8; index++) {
    await stream.fill(ring, block, index, 1);
    expect([...ring.words(block)]).toEqual([...(await stream.limb(index, 1, n, q))]);
    expect(ring.words(block + 4 * n).some(Boolean)).toBe(false);
  }
});

test("a limb that was drawn ahead is not written twice, which would give zeros", async () => {
  const { ring, heap } = await createPrivateRing({ ringDimension: 32, primes });
  const [fill, [block]] = [await stream.filler(ring, 0, 0), heap.allocate(1)];
  await fill(block);
  await expect(fill(block)).rejects.toThrow(/only once/);
});
