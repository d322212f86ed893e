// Opens what a key publishes with BigInt arithmetic, to see the error that really protects it.
import { createPrivateRing, Parameters, randomSeed, sampleTernary, UniformStream } from "@blindrank/ckks";
import { describe, expect, test } from "vitest";
import { PublicEncryptor } from "./public-encryptor.ts";
import { SecretKey } from "./secret-key.ts";

const N = 2 ** 13;
const chain = Parameters.standard(N);
const level = { chain, limbs: 2, scale: 2 ** 30 };
const values = Float64Array.from({ length: N / 2 }, (_, i) => Math.sin(i));
const { ring, heap, encoder } = await createPrivateRing(chain);
const [block] = heap.allocate(1);

const secretSeed = randomSeed();
const key = new SecretKey(secretSeed);
const secret = await sampleTernary(secretSeed, N);

/** Applies `ntt` or `inverseNtt` to whole numbers of any size and sign. */
function transform(direction, wholes, limb) {
  const q = BigInt(chain.primes[limb]);
  ring.words(block).set(Array.from(wholes, (x) => Number(((BigInt(x) % q) + q) % q)));
  ring[direction](block, block, limb);
  return Array.from(ring.words(block), BigInt);
}

/** The centred coefficients of c0 + c1·s − message, in one limb of the `index`-th polynomial. */
async function errorOf({ seed, body }, { index = 0, limb, limbs, message }) {
  const q = chain.primes[limb];
  ring.unpack(block, body, index * limbs + limb, limb);
  const c0 = ring.words(block).slice();
  const c1 = await (await UniformStream.from(seed)).limb(index, limb, N, q);
  const noise = transform("ntt", secret, limb).map((s, i) => BigInt(c0[i]) + BigInt(c1[i]) * s - message[i]);
  return transform("inverseNtt", noise, limb).map((x) => (x > q / 2 ? Number(x) - q : Number(x)));
}

const covariance = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0) / N;
const distance = (a, b) => a.reduce((worst, x, i) => Math.max(worst, Math.abs(x - b[i])), 0);

/** Each polynomial has one error in all its limbs, of σ ≈ 3.24, and unrelated to the others. Bounds are 8 deviations. */
function expectFreshErrors(polynomials) {
  polynomials.forEach(([error, ...otherLimbs], i) => {
    expect(Math.abs(Math.sqrt(covariance(error, error)) - 3.24)).toBeLessThan((8 * 3.24) / Math.sqrt(2 * N));
    for (const other of otherLimbs) expect(distance(error, other)).toBe(0);
    for (const [earlier] of polynomials.slice(0, i)) {
      expect(Math.abs(covariance(error, earlier))).toBeLessThan((8 * 10.5) / Math.sqrt(N));
    }
  });
}

describe("encryption under the secret key", () => {
  test("each ciphertext has a fresh error of σ ≈ 3.24, with a message or without", async () => {
    const errors = [];
    for (const slots of [values, values, new Float64Array(0)]) {
      const ciphertext = await key.encrypt(level, slots);
      const plain = encoder.encode(slots, level.scale).map(Math.round);
      const open = (limb) => errorOf(ciphertext, { limb, limbs: 2, message: transform("ntt", plain, limb) });
      errors.push([await open(0), await open(1)]);
    }
    expectFreshErrors(errors);
  });

  test("the same seed decrypts, and another gets noise", async () => {
    const ciphertext = await key.encrypt(level, values);
    expect(distance(values, await new SecretKey(secretSeed.slice()).decrypt(chain, ciphertext))).toBeLessThan(1e-5);
    expect(distance(values, await new SecretKey(randomSeed()).decrypt(chain, ciphertext))).toBeGreaterThan(1e6);
  });

  test("encryptions that run at once do not disturb each other", async () => {
    const vectors = [1, 2, 3, 4].map((factor) => values.map((x) => factor * x));
    const trips = vectors.map(async (slots) =>
      distance(slots, await key.decrypt(chain, await key.encrypt(level, slots))),
    );
    expect(Math.max(...(await Promise.all(trips)))).toBeLessThan(1e-5);
  });
});

test.each([0, 2])(
  "each digit of the key for rotation %i hides P·s′ under a fresh error of σ ≈ 3.24",
  async (rotation) => {
    const published = await key.evaluationKey(chain, { rotation, limbs: 3, digitLimbs: 2, specialLimbs: 2 });
    const special = BigInt(chain.primes[3]) * BigInt(chain.primes[4]);
    const rotated = new Int8Array(N);
    secret.forEach((s, i) => {
      const exponent = (i * 3 ** rotation) % (2 * N);
      rotated[exponent % N] = exponent < N ? s : -s;
    });
    const errors = [];
    for (const [index, digit] of [[0, 1], [2]].entries()) {
      const open = (limb) => {
        const other = transform("ntt", rotated, limb).map((s) => (rotation === 0 ? s * s : s));
        const message = other.map((s) => (digit.includes(limb) ? special * s : 0n));
        return errorOf(published, { index, limb, limbs: 5, message });
      };
      errors.push(await Promise.all([0, 1, 2, 3, 4].map(open)));
    }
    expectFreshErrors(errors);
  },
);

test("no seed is published twice, not even by two holders of one secret, and none is the secret's", async () => {
  const spec = { rotation: 1, limbs: 1, digitLimbs: 1, specialLimbs: 1 };
  const seeds = [secretSeed];
  for (const holder of [key, key, key, new SecretKey(secretSeed), new SecretKey(secretSeed)]) {
    seeds.push((await holder.encrypt(level, values)).seed, (await holder.evaluationKey(chain, spec)).seed);
  }
  expect(new Set(seeds.map(String)).size).toBe(11);
});

describe("encryption under the public key", async () => {
  const encryptor = new PublicEncryptor(await key.encrypt({ chain, limbs: 3, scale: 1 }, new Float64Array(0)));

  test.each([1, 2])("the secret key decrypts it at %i limbs", async (limbs) => {
    const ciphertext = await encryptor.encrypt({ ...level, limbs }, values);
    expect(distance(values, await key.decrypt(chain, ciphertext))).toBeLessThan(1e-4);
  });

  test("two encryptions of one vector agree in no more bytes than chance has them", async () => {
    const [first, second] = [await encryptor.encrypt(level, values), await encryptor.encrypt(level, values)];
    expect(first.body.filter((byte, i) => byte === second.body[i]).length).toBeLessThan(first.body.length / 200);
  });

  test("a level with no prime to spare, or another ring, is refused", async () => {
    for (const change of [{ limbs: 3 }, { chain: Parameters.standard(2 * N) }]) {
      await expect(encryptor.encrypt({ ...level, ...change }, values)).rejects.toMatchObject({ code: "INVALID_INPUT" });
    }
  });
});
