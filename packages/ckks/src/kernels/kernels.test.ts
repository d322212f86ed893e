import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Heap } from "../heap.ts";
import { multiplyMod } from "../modular.ts";
import { instructionSets, nativeLoader } from "../native.ts";
import { Parameters, RING_DIMENSIONS } from "../parameters.ts";
import { primitiveRoot } from "../primes.ts";
import { createMemory, loadKernels, PAGE_BYTES } from "./wasm.ts";
import { PLAIN, SHARED } from "./wasm-binary.ts";

const LOADERS = [["wasm", loadKernels], ...instructionSets().map((set) => [set, nativeLoader(set)])];
const LARGEST_WORD = 2 ** 30 - 1;
/** The first and last prime of each standard chain, with its ring. Each also suits every smaller ring. */
const EXTREMES = RING_DIMENSIONS.flatMap((n) => [0, -1].map((at) => [n, Parameters.standard(n).primes.at(at)]));
const PRIMES = [...new Set(EXTREMES.map(([, q]) => q))];
/** The transforms take different paths for odd and even log n, and skip their middle layers when n is small. */
const SMALL_SIZES = [32, 64, 128, 256];

const mod = (x, q) => Number(((x % BigInt(q)) + BigInt(q)) % BigInt(q));
const times = (a, b, q) => mod(BigInt(a) * BigInt(b), q);
const filled = (n, value) => Array(n).fill(value);
const reversed = (i, n) => Number.parseInt([...(i + n).toString(2).slice(1)].reverse().join(""), 2);

function power(base, exponent, q) {
  if (exponent === 0) return 1;
  const half = power(times(base, base, q), Math.floor(exponent / 2), q);
  return exponent % 2 === 1 ? times(half, base, q) : half;
}

let state = 1n;
/** Knuth's 64-bit linear congruential generator, so that every run sees the same vectors. */
function random(n, bound) {
  return Array.from({ length: n }, () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 24n) % bound;
  });
}

function hardVectors(n, q) {
  return [random(n, q), filled(n, q - 1), filled(n, 0), random(n, 2).map((bit) => bit * (q - 1))];
}

function smallestRoot(n, q) {
  const root = primitiveRoot(n, q);
  return Math.min(...Array.from({ length: n }, (_, i) => power(root, 2 * i + 1, q)));
}

/** The definition: place i holds the polynomial's value at ψ^(2·reverse(i) + 1). */
function valueAtPlace(coefficients, place, psi, q) {
  const [point, prime] = [power(psi, 2 * reversed(place, coefficients.length) + 1, q), q].map(BigInt);
  return Number(coefficients.reduceRight((sum, coefficient) => (sum * point + BigInt(coefficient)) % prime, 0n));
}

async function benchOn(load, n, q, shared = false) {
  const memory = createMemory(shared);
  const kernels = await load(memory);
  const heap = new Heap(memory, n);
  const get = (block) => Array.from(new Uint32Array(memory.buffer, block, n));
  const put = (words = []) => {
    const [block] = heap.allocate(1);
    new Uint32Array(memory.buffer, block, words.length).set(words);
    return block;
  };
  /** What `kernel` writes to a new block, or over the block `out`. */
  const output = (kernel, out = put()) => {
    kernel(out);
    return get(out);
  };
  const tables = [put(), put()];
  kernels.buildTwiddles(...tables, n, q, primitiveRoot(n, q));
  return {
    kernels,
    memory,
    heap,
    tables,
    get,
    put,
    output,
    ntt: (vector) => output((out) => kernels.ntt(out, put(vector), n, q, ...tables)),
    inverseNtt: (vector, factor) => output((out) => kernels.inverseNtt(out, put(vector), n, q, ...tables, factor)),
    sumProducts(pairs, scaled, constant) {
      const terms = put([...pairs.flat().map(put), ...scaled.flatMap(([x, scalar]) => [put(x), scalar])]);
      const count = pairs.length + scaled.length;
      return output((out) => kernels.sumProducts(out, n, q, terms, pairs.length, count, constant));
    },
    combineRows(vectors, rows) {
      const outs = rows.map(() => put(filled(n, 999)));
      const table = put();
      const words = [...vectors.map(put), ...rows.flatMap(([prime, scalars], i) => [outs[i], prime, ...scalars])];
      new Uint32Array(memory.buffer, table).set(words);
      kernels.combineRows(n, table, vectors.length, rows.length);
      return outs.map(get);
    },
    roundFractions(vectors, primes, from = 0, to = n) {
      const reciprocals = new Uint32Array(Float32Array.from(primes, (prime) => 1 / prime).buffer);
      const terms = put(vectors.flatMap((vector, i) => [put(vector), reciprocals[i]]));
      return output((out) => kernels.roundFractions(out, from, to, terms, vectors.length), put(filled(n, 999)));
    },
    permute(vector, element) {
      const table = put();
      kernels.buildPermutation(table, n, element);
      return output((out) => kernels.permute(out, put(vector), n, table));
    },
  };
}

describe.each(LOADERS)("%s", (_, load) => {
  const bench = (n, q) => benchOn(load, n, q);

  describe.each(SMALL_SIZES)("transforms of size %i", (n) => {
    test("twiddles are the bit-reversed powers of the smallest root, whichever root is given", async () => {
      for (const q of PRIMES) {
        const { kernels, tables, get } = await bench(n, q);
        const psi = smallestRoot(n, q);
        kernels.buildTwiddles(...tables, n, q, power(psi, 7, q));
        const powers = Array.from({ length: n }, (_, i) => power(psi, reversed(i, n), q));
        expect(power(psi, n, q)).toBe(q - 1);
        expect(get(tables[0])).toEqual(powers);
        expect(get(tables[1])).toEqual(powers.map((w) => Number((BigInt(w) << 32n) / BigInt(q))));
      }
    });

    test("the transform is the polynomial's value at each odd power of the root", async () => {
      for (const q of PRIMES) {
        const { ntt } = await bench(n, q);
        const psi = smallestRoot(n, q);
        for (const vector of hardVectors(n, q)) {
          expect(ntt(vector)).toEqual(vector.map((_, place) => valueAtPlace(vector, place, psi, q)));
        }
      }
    });

    test("the inverse undoes the transform, times n and a factor", async () => {
      for (const q of PRIMES) {
        const { ntt, inverseNtt } = await bench(n, q);
        for (const vector of hardVectors(n, q)) {
          for (const factor of [0, 1, q - 1, ...random(1, q)]) {
            const expected = vector.map((x) => times(x, factor * n, q));
            expect(inverseNtt(ntt(vector), factor)).toEqual(expected);
            expect(ntt(inverseNtt(vector, factor))).toEqual(expected);
          }
        }
      }
    });

    test("both transforms work in place, and otherwise leave their source alone", async () => {
      const [q] = PRIMES;
      const { kernels, tables, get, put, output } = await bench(n, q);
      const vector = random(n, q);
      for (const transform of [kernels.ntt, kernels.inverseNtt]) {
        const source = put(vector);
        const apply = (out) => transform(out, source, n, q, ...tables, 5);
        const apart = output(apply);
        expect(get(source)).toEqual(vector);
        expect(output(apply, source)).toEqual(apart);
      }
    });

    test("a product of transforms is the product modulo Xⁿ + 1", async () => {
      const q = PRIMES.at(-1);
      const { ntt, inverseNtt, sumProducts } = await bench(n, q);
      const [a, b] = [random(n, q), random(n, q)];
      const schoolbook = a.map((_, k) =>
        a.reduce((sum, x, i) => sum + BigInt(i <= k ? x : -x) * BigInt(b[(k - i + n) % n]), 0n),
      );
      const product = inverseNtt(sumProducts([[ntt(a), ntt(b)]], [], 0), (2 ** 32 / n) % q);
      expect(product).toEqual(schoolbook.map((sum) => mod(sum, q)));
    });

    test("a permutation of the transform substitutes a power of X", async () => {
      const [q] = PRIMES;
      const { ntt, permute } = await bench(n, q);
      const vector = random(n, q);
      for (const element of [1, 3, 5, 27, n + 1, 2 * n - 1]) {
        const substituted = filled(n, 0);
        vector.forEach((x, i) => {
          substituted[(i * element) % n] = (i * element) % (2 * n) < n ? x : (q - x) % q;
        });
        expect(permute(ntt(vector), element)).toEqual(ntt(substituted));
      }
    });
  });

  test.each(PRIMES)("sums modulo %i are fully reduced, in place too", async (q) => {
    const n = 32;
    const { kernels, put, output } = await bench(n, q);
    for (const a of hardVectors(n, q)) {
      for (const b of [...hardVectors(n, q), a.map((x) => (q - x) % q)]) {
        const expected = a.map((x, i) => (x + b[i]) % q);
        expect(output((out) => kernels.add(out, put(a), put(b), n, q))).toEqual(expected);
        expect(output((out) => kernels.add(out, out, put(b), n, q), put(a))).toEqual(expected);
      }
    }
  });

  test.each(PRIMES)("multiples modulo %i are fully reduced", async (q) => {
    const n = 32;
    const { kernels, put, output } = await bench(n, q);
    for (const a of hardVectors(n, q)) {
      for (const factor of [0, 1, q - 1, ...random(2, q)]) {
        expect(output((out) => kernels.multiply(out, out, n, q, factor), put(a))).toEqual(
          a.map((x) => times(x, factor, q)),
        );
      }
    }
  });

  describe("sums of products", () => {
    const n = 128;

    function exactSum(pairs, scaled, constant, q) {
      const terms = [...pairs, ...scaled.map(([x, scalar]) => [x, filled(n, scalar)])];
      const inverseRadix = BigInt(power(2 ** 32 % q, q - 2, q));
      return Array.from({ length: n }, (_, i) =>
        mod(terms.reduce((sum, [x, y]) => sum + BigInt(x[i]) * BigInt(y[i]), BigInt(constant)) * inverseRadix, q),
      );
    }

    // Sums are first cut down after 16 terms, and then after every 8.
    test.each([0, 1, 16, 17, 24, 25, 40])("%i terms do not overflow, however large", async (count) => {
      for (const q of PRIMES) {
        const { sumProducts } = await bench(n, q);
        // Each place has the largest words in most terms, so that the partial sums differ but all stay high.
        const mostly = (largest) => random(n, 8 * largest).map((x) => Math.min(x, largest));
        const makers = [(largest) => filled(n, largest), mostly, (largest) => random(n, largest + 1)];
        for (const make of makers) {
          for (const pairCount of new Set([0, count >> 1, count])) {
            const terms = Array.from({ length: count }, () => [make(LARGEST_WORD), make(q - 1)]);
            const pairs = terms.slice(0, pairCount);
            const scaled = terms.slice(pairCount).map(([x, [scalar]]) => [x, scalar]);
            expect(sumProducts(pairs, scaled, q - 1)).toEqual(exactSum(pairs, scaled, q - 1, q));
          }
        }
      }
    });

    test.each([1, 2, 3, 16, 17, 25, 33, 40])("rows of %i terms are exact, each modulo its own prime", async (count) => {
      const { combineRows } = await bench(n, PRIMES[0]);
      const halves = (length, largest) => filled(length, largest >> 1);
      for (const make of [filled, halves, (length, largest) => random(length, largest + 1)]) {
        const vectors = Array.from({ length: count }, () =>
          random(n, 2 * LARGEST_WORD)
            .map((x) => Math.min(x, LARGEST_WORD))
            .fill(LARGEST_WORD, 0, 8),
        );
        const rows = [0, 1, -2, -1].map((at) => [PRIMES.at(at), make(count, PRIMES.at(at) - 1)]);
        const expected = rows.map(([q, scalars]) =>
          exactSum(
            [],
            vectors.map((x, i) => [x, scalars[i]]),
            0,
            q,
          ),
        );
        for (const height of [1, 2, 3, 4])
          expect(combineRows(vectors, rows.slice(0, height))).toEqual(expected.slice(0, height));
      }
    });

    test("any mix of vectors and scalars gives the exact sum", async () => {
      const count = fc.nat(30);
      await fc.assert(
        fc.asyncProperty(fc.constantFrom(...PRIMES), count, count, async (q, pairCount, scaledCount) => {
          const pairs = Array.from({ length: pairCount }, () => [random(n, 2 ** 30), random(n, q)]);
          const scaled = random(scaledCount, q).map((scalar) => [random(n, 2 ** 30), scalar]);
          const [constant] = random(1, q);
          const { sumProducts } = await bench(n, q);
          expect(sumProducts(pairs, scaled, constant)).toEqual(exactSum(pairs, scaled, constant, q));
        }),
        { numRuns: 30 },
      );
    });

    test("the output may be an input of every term", async () => {
      const [q] = PRIMES;
      const { kernels, put, output } = await bench(n, q);
      const x = random(n, q);
      const block = put(x);
      const terms = put([...filled(2 * 20, block), block, 7]);
      const inPlace = output((out) => kernels.sumProducts(out, n, q, terms, 20, 21, 3), block);
      expect(inPlace).toEqual(exactSum(filled(20, [x, x]), [[x, 7]], 3, q));
    });
  });

  describe("roundFractions", () => {
    const n = 256;
    const { primes: chain } = Parameters.standard(2 ** 17);

    test.each([1, 2, 17, chain.length])(
      "a sum of %i fractions is rounded to the nearest whole number",
      async (count) => {
        const primes = chain.slice(-count);
        const { roundFractions } = await bench(n, primes[0]);
        const vectors = primes.map((q) => [0, q - 1, ...random(n - 2, q)]);
        const rounded = roundFractions(vectors, primes);
        const modulus = primes.reduce((product, q) => product * BigInt(q), 1n);
        // Each of `count` additions rounds a 24-bit float of at most `count`.
        const slack = count ** 2 * 2 ** -23;
        expect(rounded.slice(0, 2)).toEqual([0, count]);
        rounded.forEach((whole, i) => {
          const numerator = primes.reduce((sum, q, limb) => sum + (BigInt(vectors[limb][i]) * modulus) / BigInt(q), 0n);
          expect(Math.abs(Number((numerator << 40n) / modulus) / 2 ** 40 - whole)).toBeLessThan(0.5 + slack);
        });
      },
    );

    test("places outside the range are left alone", async () => {
      const [q] = chain;
      const { roundFractions } = await bench(n, q);
      expect(roundFractions([filled(n, q - 1)], [q], 32, 96)).toEqual(filled(n, 999).fill(1, 32, 96));
      expect(roundFractions([filled(n, q - 1)], [q], 64, 64)).toEqual(filled(n, 999));
    });
  });
});

test.each(EXTREMES)("at ring %i and prime %i, transforms and permutations meet their definitions", async (n, q) => {
  const { ntt, inverseNtt, permute, tables, get } = await benchOn(loadKernels, n, q);
  const psi = get(tables[0])[n / 2];
  expect(power(psi, n, q)).toBe(q - 1);
  for (const vector of [random(n, q), filled(n, q - 1)]) {
    const transform = ntt(vector);
    for (const place of [0, n - 1, ...random(1, n)]) expect(transform[place]).toBe(valueAtPlace(vector, place, psi, q));
    expect(inverseNtt(transform, power(n, q - 2, q)).findIndex((x, i) => x !== vector[i])).toBe(-1);
    // X → X⁻¹ has the largest exponents, whose products pass 2³² at the larger rings. It reverses the transform.
    expect(permute(transform, 2 * n - 1).findIndex((x, i) => x !== transform[n - 1 - i])).toBe(-1);
  }
});

describe("the builds", () => {
  const [q, other] = Parameters.standard(2 ** 17).primes;

  /** A hash of each result, since those compare quickly. */
  async function useEveryKernel(load, n, { shared = false, base = 0 } = {}) {
    const { kernels, memory, heap, put, output, ...use } = await benchOn(load, n, q, shared);
    expect(memory.buffer).toBeInstanceOf(shared ? SharedArrayBuffer : ArrayBuffer);
    if (base > 0) {
      memory.grow(base / PAGE_BYTES);
      heap.free(Array.from({ length: 100 }, (_, i) => base + 4 * n * i));
    }
    const [a, b] = [q, other].map((prime) =>
      Array.from({ length: n }, (_, i) => multiplyMod((i * i) % prime, 7 ** 10, prime)),
    );
    const results = [
      use.ntt(a),
      use.inverseNtt(a, 3),
      output((out) => kernels.add(out, put(a), put(b), n, q)),
      output((out) => kernels.multiply(out, put(a), n, q, 5 ** 12)),
      use.sumProducts([[a, b]], [[b, 5]], 9),
      ...use.combineRows(
        [a, b],
        [
          [q, [3, q - 1]],
          [other, [other - 2, 7]],
        ],
      ),
      use.roundFractions([a, b], [q, other]),
      use.permute(a, 9),
    ];
    expect(put()).toBeGreaterThan(base);
    return results.map((words) => createHash("sha256").update(Uint32Array.from(words)).digest("hex"));
  }

  test.each([5, 6, 7, 8, 9, 10, 11, 12, 13, 16].map((bits) => 2 ** bits))(
    "give the same bits at size %i, on shared memory too",
    async (n) => {
      const expected = await useEveryKernel(loadKernels, n);
      for (const [name, load] of LOADERS)
        expect(await useEveryKernel(load, n, { shared: true }), name).toEqual(expected);
    },
  );

  test.each(LOADERS)("%s reaches addresses beyond 2³¹, in a memory that has grown", async (_, load) => {
    expect(await useEveryKernel(load, 128, { base: 2 ** 31 })).toEqual(await useEveryKernel(loadKernels, 128));
  });

  test.each([false, true])("loading leaves the memory as it was (shared: %s)", async (shared) => {
    const memory = createMemory(shared);
    const bytes = new Uint8Array(memory.buffer).fill(0xa5);
    await loadKernels(memory);
    expect(new Set(bytes)).toEqual(new Set([0xa5]));
  });

  function sectionIds(binary) {
    const ids = [];
    for (let at = 8; at < binary.length; ) {
      ids.push(binary[at++]);
      let size = 0;
      for (let shift = 0, more = true; more; shift += 7, at++) {
        size += (binary[at] & 0x7f) << shift;
        more = binary[at] >= 0x80;
      }
      at += size;
    }
    return ids;
  }

  test.each(Object.entries({ PLAIN, SHARED }).map(([name, text]) => ({ name, text })))(
    "$name has no static data, since the heap begins at address 0",
    ({ text }) => {
      const [GLOBALS, START, CODE, DATA] = [6, 8, 10, 11];
      const ids = sectionIds(Buffer.from(text, "base64"));
      expect(ids).toContain(CODE);
      expect(ids.filter((id) => [GLOBALS, START, DATA].includes(id))).toEqual([]);
    },
  );
});
