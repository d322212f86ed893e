// Small jobs with refreshes, and a key holder whose connection a test can watch and disturb.
import { readdirSync } from "node:fs";
import { Parameters, packedBytes } from "@blindrank/ckks";
import { holderOf } from "@blindrank/client-sdk/internal";
import { decodeFrame, encodeFrame, refreshReplyFormat, refreshRequestFormat } from "@blindrank/shared-protocol";
import { connect, KeySet, prepare } from "blindrank/client";
import { expect, onTestFinished, vi } from "vitest";
import { ownFolder, sha256 } from "./http.ts";

/** Two bits take one round, with two refreshes in a message each. */
export const medianOf = (values) =>
  prepare(values, [{ type: "median" }], { format: { min: 0, max: 3, step: 1 }, method: "radix", refresh: "auto" });
export const [tiny, MEDIAN] = [medianOf([3, 0, 2, 3, 1]), [2]];

/** The limit guards against hangs only. */
export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 20 });

/** A point that work comes to, and waits at until it is opened. */
export function gate() {
  let [arrive, open] = [];
  const reached = new Promise((resolve) => {
    arrive = resolve;
  });
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  const pass = (signal) =>
    new Promise((resolve, reject) => {
      arrive();
      opened.then(resolve);
      signal?.addEventListener("abort", () => reject(signal.reason));
    });
  return { reached, open, pass };
}

/**
 * A client that notes the refreshes that pass. Each `jobs.refresh` goes through `carry`, which gets its input, its
 * number from 1, and a way to send it or another.
 */
export async function watchedClient({ url, token }, carry = ({ send }) => send(), keys = KeySet.generate()) {
  const traffic = { requests: [], replies: [] };
  const watched = async (address, init) => {
    const send = async (input) => {
      const response = await fetch(address, input ? { ...init, body: encodeFrame(input) } : init);
      const { data } = decodeFrame(new Uint8Array(await response.clone().arrayBuffer()));
      if (data?.refresh) traffic.requests.push(data.refresh);
      return response;
    };
    if (!address.pathname.endsWith("/jobs.refresh")) return send();
    const input = decodeFrame(init.body);
    return carry({ input, nth: traffic.replies.push(input.reply), send, signal: init.signal });
  };
  return { client: await connect({ url, token, keys, fetch: watched }), keys, traffic };
}

/** Starts the tiny job, and resolves once its key holder is sitting on the `at`-th reply. */
export async function stalledJob(endpoint, { at = 2, keys, signal } = {}) {
  const { reached, open, pass } = gate();
  let job = "";
  const carry = async ({ input, nth, send, signal: cut }) => {
    job = input.job;
    if (nth === at) await pass(cut);
    return send();
  };
  const watched = await watchedClient(endpoint, carry, keys);
  const report = watched.client.run(tiny, { signal });
  await Promise.race([reached, report]);
  return { ...watched, job, report, resume: open };
}

/** Gives this process an empty temporary folder, for one test. Make any data folder first. */
export function ownTemporaryFolder() {
  const folder = ownFolder();
  for (const name of ["TMPDIR", "TEMP"]) vi.stubEnv(name, folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { folder, files: () => readdirSync(folder, { recursive: true }) };
}

export async function storedBytes({ url, token }) {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${token}` } });
  return Number(/^blindrank_stored_bytes (\d+)$/m.exec(await response.text())[1]);
}

/** Messages that are the same byte for byte count once. */
export const distinct = (messages) => [...new Map(messages.map((bytes) => [sha256(bytes), bytes])).values()];

/** Shares of two c1 differ even under one mask, so the masks themselves are decrypted and compared too. */
export async function expectFreshMasks({ keys, traffic }, count) {
  const replies = distinct(traffic.replies).map(refreshReplyFormat.decode);
  const items = replies.flatMap(({ ringDimension, items }) => items.map((item) => ({ ...item, ringDimension })));
  const masks = [];
  for (const { ringDimension, from, to, seed, body } of items) {
    const ciphertext = { ringDimension, limbs: to, scale: 2 ** (30 * from), seed, body };
    const slots = await holderOf(keys).decrypt(Parameters.standard(ringDimension), ciphertext);
    masks.push(String([...slots.subarray(0, 4)].map((slot) => slot.toFixed(3))));
  }
  const [shares, seeds] = ["share", "seed"].map((field) => items.map((item) => sha256(item[field])));
  expect([shares, seeds, masks].map((list) => new Set(list).size)).toEqual([count, count, count]);
  expect(items).toHaveLength(count);
}

/** A request for these shapes, whose polynomials are all zeros but for their first byte. */
export function madeUpRequest({ ringDimension }, shapes, { run = "0".repeat(32), sequence = 0, first = 0 } = {}) {
  const c1 = (limbs) => new Uint8Array(packedBytes(ringDimension, limbs)).fill(first, 0, 1);
  const items = shapes.map(({ from, to }) => ({ from, to, c1: c1(from) }));
  return refreshRequestFormat.encode({ run, sequence, ringDimension, items });
}
