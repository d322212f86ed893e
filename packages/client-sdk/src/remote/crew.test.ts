import { CkksError, Parameters, randomSeed } from "@blindrank/ckks";
import { expect, onTestFinished, test, vi } from "vitest";
import { builtinScheme } from "../keys/builtin.ts";
import { IDLE_MS } from "../keys/holder.ts";
import { SecretKey } from "../keys/secret-key.ts";
import { Crew } from "./crew.ts";
import { perform } from "./perform.ts";

const chain = Parameters.standard(2 ** 13);
const level = { chain, limbs: 2, scale: 2 ** 30 };
const slots = Float64Array.of(3, -1, 4);
const rounded = (decrypted) => [...decrypted.subarray(0, slots.length)].map(Math.round);

/** Its threads are this one, but get and give clones as real ones do. */
function crewOf(size, broken = 0) {
  const count = { started: 0, stopped: 0 };
  const start = () => {
    const works = ++count.started > broken;
    const ask = async (order) => {
      if (!works) throw new Error("broken");
      const [reply, transfer] = await perform(builtinScheme, structuredClone(order));
      return structuredClone(reply, { transfer });
    };
    return { ask, stop: () => count.stopped++ };
  };
  return { crew: new Crew(start, size), count };
}

test("a remote holder and a local one read each other's ciphertexts", async () => {
  const seed = randomSeed();
  const [remote, local] = [crewOf(1).crew.holder(seed), new SecretKey(seed)];
  expect(rounded(await local.decrypt(chain, await remote.encrypt(level, slots)))).toEqual([...slots]);
  expect(rounded(await remote.decrypt(chain, await local.encrypt(level, slots)))).toEqual([...slots]);
});

test("damaged bytes are still the scheme's own error", async () => {
  const holder = crewOf(1).crew.holder(randomSeed());
  const ciphertext = await holder.encrypt(level, slots);
  ciphertext.body.fill(255);
  await expect(holder.decrypt(chain, ciphertext)).rejects.toBeInstanceOf(CkksError);
});

test("threads start as needed up to the crew's size, stop when idle, and start again", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const { crew, count } = crewOf(2);
  const encrypt = () => crew.holder(randomSeed()).encrypt(level, slots);
  await Promise.all(Array.from({ length: 5 }, encrypt));
  vi.advanceTimersByTime(IDLE_MS - 1);
  expect(count).toEqual({ started: 2, stopped: 0 });
  await encrypt();
  vi.advanceTimersByTime(1);
  expect(count).toEqual({ started: 2, stopped: 1 });
  vi.advanceTimersByTime(IDLE_MS);
  await encrypt();
  expect(count).toEqual({ started: 3, stopped: 2 });
});

test("a broken thread fails its own order, and another takes its place", async () => {
  const { crew, count } = crewOf(1, 1);
  const encrypt = () => crew.holder(randomSeed()).encrypt(level, slots);
  const outcomes = await Promise.allSettled([encrypt(), encrypt()]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "fulfilled"]);
  expect(count).toEqual({ started: 2, stopped: 1 });
});
