// Microsoft SEAL shares no code with blindrank, so a mistake that cancels out in our own round trips shows here.
import {
  createPrivateRing,
  liftLimb,
  Parameters,
  randomSeed,
  sampleTernary,
  splitCoefficients,
  UniformStream,
} from "@blindrank/ckks";
import { describe, expect, test } from "vitest";
import { PublicEncryptor } from "../packages/client-sdk/src/keys/public-encryptor.ts";
import { SecretKey } from "../packages/client-sdk/src/keys/secret-key.ts";
import { distance, evaluate, rotated, scattered } from "./support/rig.ts";
import { Oracle } from "./support/seal.ts";

const N = 2 ** 13;
const SCALE = 2 ** 30;
const LIMBS = 4;
/** Some 70 times the deviation of a rescale at this ring. */
const TOLERANCE = 1e-4;

const chain = Parameters.standard(N);
const level = { chain, limbs: LIMBS, scale: SCALE };
const seed = randomSeed();
const secret = new SecretKey(seed);
const oracle = new Oracle(chain, await sampleTernary(seed, N));
const [a, b] = [0, 1].map((variant) => scattered(N / 2, variant));

describe("bit for bit", async () => {
  const { ring, heap, encoder } = await createPrivateRing(chain);
  const [block, high, low] = heap.allocate(3);
  const primes = chain.primes.slice(0, -1);
  const stream = await UniformStream.from(new Uint8Array(32));
  const uniform = await Promise.all(primes.map((q, limb) => stream.limb(0, limb, N, q)));
  const largest = primes.map((q) => new Uint32Array(N).fill(q - 1));

  test.each(["ntt", "inverseNtt"])("our %s is SEAL's", (direction) => {
    for (const limbs of [uniform, largest]) {
      const theirs = oracle[direction](limbs);
      limbs.forEach((residues, limb) => {
        ring.words(block).set(residues);
        ring[direction](block, block, limb);
        expect(distance(theirs[limb], Float64Array.from(ring.words(block)))).toBe(0);
      });
    }
  });

  test("our encoding is SEAL's", () => {
    const split = splitCoefficients(ring, encoder.encode(a, SCALE), high, low);
    const theirs = oracle.encode(a, SCALE, primes.length);
    for (const limb of primes.keys()) {
      liftLimb(ring, block, limb, split);
      expect(distance(theirs[limb], Float64Array.from(ring.words(block)))).toBe(0);
    }
  });
});

describe("ciphertexts cross over", async () => {
  const keys = await Promise.all(
    [0, 1, 100, N / 2 - 3].map((rotation) =>
      secret.evaluationKey(chain, { rotation, limbs: LIMBS, digitLimbs: 2, specialLimbs: 3 }),
    ),
  );
  const product = a.map((x, i) => x * b[i]);
  const CIRCUITS = [
    ["no operation", (_, x) => x, a],
    ["a product", (e, x, y) => e.multiply(x, y), product],
    [
      "a mask and an offset",
      (e, x) =>
        e.addPlain(
          e.multiplyPlain(x, (i) => b[i]),
          2,
        ),
      product.map((x) => x + 2),
    ],
    ["a rotation to the left", (e, x) => e.rotate(x, 1), rotated(a, 1)],
    ["a rotation to the right", (e, x) => e.rotate(x, -3), rotated(a, -3)],
    ["a product and two rotations", (e, x, y) => e.rotate(e.multiply(x, y), 200), rotated(product, 200)],
  ];
  const ours = [await secret.encrypt(level, a), await secret.encrypt(level, b)];
  const theirs = [oracle.encrypt(a, SCALE, LIMBS), oracle.encrypt(b, SCALE, LIMBS)];

  test.each(CIRCUITS)("SEAL decrypts our ciphertexts after %s", async (_, circuit, expected) => {
    const result = await evaluate(chain, { inputs: ours, keys }, circuit);
    expect(distance(oracle.decrypt(result), expected)).toBeLessThan(TOLERANCE);
  });

  test.each(CIRCUITS)(
    "both sides decrypt SEAL's ciphertexts alike after our evaluator applies %s",
    async (_, circuit, expected) => {
      const result = await evaluate(chain, { inputs: theirs, keys }, circuit);
      const slots = await secret.decrypt(chain, result);
      expect(distance(slots, expected)).toBeLessThan(TOLERANCE);
      expect(distance(oracle.decrypt(result), slots)).toBeLessThan(1e-10);
    },
  );

  test("SEAL decrypts what our public key encrypts", async () => {
    const publicKey = await secret.encrypt({ chain, limbs: LIMBS + 1, scale: 1 }, new Float64Array(0));
    const ciphertext = await new PublicEncryptor(publicKey).encrypt(level, a);
    expect(distance(oracle.decrypt(ciphertext), a)).toBeLessThan(TOLERANCE);
  });

  test("SEAL gets noise from a ciphertext under another secret", async () => {
    const inputs = [await new SecretKey(randomSeed()).encrypt(level, a)];
    expect(distance(oracle.decrypt(await evaluate(chain, { inputs }, (_, x) => x)), a)).toBeGreaterThan(1e6);
  });
});
