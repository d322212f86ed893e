// The arithmetic of a refresh: the key holder's half and the server's, against BigInt and against each other.
import { createPrivateRing, nttPrimes, packedBytes, randomSeed, UniformStream, withScratch } from "@blindrank/ckks";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { drawMask } from "../packages/client-sdk/src/keys/mask.ts";
import { SecretKey } from "../packages/client-sdk/src/keys/secret-key.ts";
import { unmask } from "../packages/server-engine/src/evaluator/encrypted/lift.ts";
import { ALONE } from "../packages/server-engine/src/evaluator/encrypted/team.ts";
import { loadCiphertext, unloadCiphertext } from "../packages/server-engine/src/evaluator/encrypted/transfer.ts";
import { allocatePair, BlockList, Workspace } from "../packages/server-engine/src/evaluator/encrypted/workspace.ts";
import { distance, scattered } from "./support/rig.ts";

const [N, TOP] = [64, 7];
const INSECURE_CHAIN = { ringDimension: N, primes: nttPrimes(N, TOP) };
const primes = INSECURE_CHAIN.primes.map(BigInt);
const { ring, heap } = await createPrivateRing(INSECURE_CHAIN);
const mod = (x, q) => ((x % q) + q) % q;
const workspace = () => new Workspace(ring, ALONE, new BlockList(heap.allocate(TOP)));

/** The coefficients of one transformed limb, over `divisor`. It spoils the block. */
function coefficientsOf({ ring }, block, limb, divisor = 1) {
  ring.inverseNtt(block, block, limb);
  return Array.from(ring.words(block), (residue) => [BigInt(residue), BigInt(divisor)]);
}

/** Whether residue/divisor is this whole number in each place. */
const agrees = (residues, wholes, limb) =>
  residues.map(([residue, divisor], i) => residue === mod(wholes[i] * divisor, primes[limb]));

describe.each([3, 4, 5])("from %i limbs", (from) => {
  const Q = primes.slice(0, from).reduce((a, b) => a * b);
  const half = Q / 2n;
  const centred = (whole) => mod(whole + half, Q) - half;
  const edges = [-2n, -1n, 0n, 1n, 2n].flatMap((step) => [half + step, -half + step, step]);
  const wholes = [...edges, ...fc.sample(fc.bigInt(0n, Q - 1n), { numRuns: N - edges.length, seed: from })];
  const allTrue = Array(N).fill(true);

  test("the server's lift is BigInt's, at and beside ±Q/2", () => {
    const polynomialOf = (numbers, limbs) =>
      heap.allocate(limbs).map((block, limb) => {
        ring.words(block).set(numbers.map((whole) => Number(mod(whole * BigInt(ring.radix[limb]), primes[limb]))));
        ring.ntt(block, block, limb);
        return block;
      });
    const share = fc.sample(fc.bigInt(0n, Q - 1n), { numRuns: N, seed: 0 });
    const c0 = wholes.map((whole, i) => whole - share[i]);
    const [results, zero] = [allocatePair(heap, TOP), polynomialOf(Array(N).fill(0n), TOP)];
    unmask(workspace(), results, polynomialOf(c0, from), polynomialOf(share, from), [zero, zero]);
    for (const [limb, block] of results[0].entries()) {
      expect(agrees(coefficientsOf({ ring }, block, limb, ring.radix[limb]), wholes.map(centred), limb)).toEqual(
        allTrue,
      );
    }
  });

  test("the key holder's lift is BigInt's, at and beside ±Q/2", async () => {
    // The mask is drawn as the digits of Z + ⌊Q/2⌋, so the generator is made to give those of our numbers.
    const digit = (whole, limb) =>
      (mod(whole + half, Q) / primes.slice(0, limb).reduce((a, b) => a * b, 1n)) % primes[limb];
    const draw = vi.spyOn(UniformStream.prototype, "fill");
    onTestFinished(() => draw.mockRestore());
    draw.mockImplementation(async (ring, out, _, limb) =>
      ring.words(out).set(wholes.map((whole) => Number(digit(whole, limb)))),
    );
    await withScratch(INSECURE_CHAIN, async (scratch) => {
      const [liftMask, [block]] = [await drawMask(scratch, from), scratch.take(1)];
      for (const limb of primes.keys()) {
        liftMask(block, limb);
        expect(agrees(coefficientsOf(scratch, block, limb), wholes.map(centred), limb)).toEqual(allTrue);
      }
    });
  });

  const secret = new SecretKey(randomSeed());
  const slots = scattered(N / 2, from);

  async function sent() {
    const pair = allocatePair(heap, from);
    await loadCiphertext(
      ring,
      await secret.encrypt({ chain: INSECURE_CHAIN, limbs: from, scale: 2 ** 30 }, slots),
      pair,
      ALONE,
    );
    return { pair, item: { from, to: TOP, c1: unloadCiphertext(ring, pair, 1).body.subarray(packedBytes(N, from)) } };
  }

  test("a refreshed ciphertext has the same slots on all its new limbs", async () => {
    const { pair, item } = await sent();
    const [{ share, seed, body }] = await secret.refresh(INSECURE_CHAIN, [item]);
    const [shared, mask, results] = [from, TOP, TOP].map((limbs) => allocatePair(heap, limbs));
    await loadCiphertext(ring, { body: Uint8Array.from([...share, ...share]) }, shared, ALONE);
    await loadCiphertext(ring, { seed, body }, mask, ALONE);
    unmask(workspace(), results, pair[0], shared[0], mask);
    expect(
      distance(await secret.decrypt(INSECURE_CHAIN, unloadCiphertext(ring, results, 2 ** 30)), slots),
    ).toBeLessThan(1e-6);
  });

  test("the same c1 gets another mask each time, in one message too", async () => {
    const { item } = await sent();
    const replies = [
      ...(await secret.refresh(INSECURE_CHAIN, [item, item])),
      ...(await secret.refresh(INSECURE_CHAIN, [item])),
    ];
    for (const part of ["share", "seed", "body"])
      expect(new Set(replies.map((reply) => String(reply[part]))).size).toBe(3);
  });
});
