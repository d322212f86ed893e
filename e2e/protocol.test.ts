// A client that follows docs/protocol.md, with fetch and a msgpack library. Only keys and ciphertexts are the SDK's.
import { createHash, randomBytes } from "node:crypto";
import { holderOf } from "@blindrank/client-sdk/internal";
import { KeySet, prepare } from "blindrank/client";
import { startServer } from "blindrank/server";
import { Packr } from "msgpackr";
import { afterAll, expect, test } from "vitest";

const server = await startServer({ port: 0, threads: 1 });
afterAll(() => server.close());

const msgpack = new Packr({ useRecords: false, mapsAsObjects: true });
const randomId = () => randomBytes(16).toString("hex");

function mapTree(value, leaf) {
  const replaced = leaf(value);
  if (replaced !== undefined || Object(value) !== value) return replaced ?? value;
  if (Array.isArray(value)) return value.map((item) => mapTree(item, leaf));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTree(item, leaf)]));
}

function toFrame(value) {
  const arrays = [];
  const header = msgpack.pack(
    mapTree(value, (item) => (item instanceof Uint8Array ? arrays.push(item) && { $bytes: item.length } : undefined)),
  );
  const prefix = Buffer.alloc(12, "BLRK");
  prefix.writeUInt32LE(1, 4);
  prefix.writeUInt32LE(header.length, 8);
  return Buffer.concat([prefix, header, ...arrays]);
}

function fromFrame(frame) {
  expect([frame.toString("latin1", 0, 4), frame.readUInt32LE(4)]).toEqual(["BLRK", 1]);
  let at = 12;
  const take = (length) => {
    at += length;
    return frame.subarray(at - length, at);
  };
  const header = msgpack.unpack(take(frame.readUInt32LE(8)));
  return mapTree(header, (item) => (item?.$bytes === undefined ? undefined : take(item.$bytes)));
}

async function call(route, input, token = server.token) {
  const headers = { "content-type": "application/vnd.blindrank", authorization: `Bearer ${token}` };
  const response = await fetch(`${server.url}/v1/${route}`, { method: "POST", headers, body: toFrame(input) });
  const { data, error } = fromFrame(Buffer.from(await response.arrayBuffer()));
  if (response.status !== 200) throw { status: response.status, ...error };
  return data;
}

/** In chunks small enough that most blobs take several. */
async function upload(blob) {
  const [hash, size] = [createHash("sha256").update(blob).digest("hex"), blob.length];
  for (let offset = 0; offset < size; ) {
    offset = (await call("blobs.put", { hash, size, offset, bytes: blob.subarray(offset, offset + 2 ** 20) })).received;
  }
  return hash;
}

async function download(job) {
  let whole = Buffer.alloc(0);
  for (;;) {
    const { bytes, size } = await call("jobs.result", { job, offset: whole.length });
    whole = Buffer.concat([whole, bytes]);
    if (whole.length === size) return whole;
  }
}

function numbersOf({ digits, base, slots: places }, slots) {
  const digitAt = (i) => Math.round(slots[places.readUInt32LE(4 * i)]);
  return Array.from({ length: places.length / 4 / digits }, (_, item) =>
    Array.from({ length: digits }, (_, i) => digitAt(item * digits + i) * base ** i).reduce((a, b) => a + b),
  );
}

test("one job, step by step", async () => {
  const [keys, job] = [KeySet.generate(), randomId()];
  const request = { input: { kind: "numbers", length: 5, levels: 5 }, queries: [{ type: "rank" }] };
  const plan = await call("plan", { request, admit: true });

  const question = prepare([50, 10, 20, 20, 40], request.queries, { format: { min: 10, max: 50, step: 10 } });
  const inputs = [];
  for await (const ciphertext of question.encrypt(plan, keys)) inputs.push(await upload(ciphertext));
  expect(inputs).toHaveLength(plan.input.layout.groups * plan.input.layout.parts);

  const submission = { request, keySet: keys.id, inputs, job };
  await expect(call("jobs.submit", submission)).rejects.toMatchObject({ status: 400, code: "MISSING_KEYS" });
  const missing = () => call("keys.missing", { keySet: keys.id, ringDimension: plan.ringDimension, keys: plan.keys });
  for await (const key of keys.evaluationKeys(plan, await missing())) {
    expect(await call("keys.register", { keySet: keys.id, hash: await upload(key) })).toBeUndefined();
  }
  expect(await missing()).toEqual([]);

  expect([await call("jobs.submit", submission), await call("jobs.submit", submission)]).toEqual([{ job }, { job }]);
  let status = { state: "queued" };
  while (["queued", "running"].includes(status.state)) status = await call("jobs.status", { job, waitMs: 30_000 });
  const result = await download(job);
  expect(status).toMatchObject({ state: "done", size: result.length });
  await call("jobs.remove", { job });
  await expect(call("jobs.status", { job })).rejects.toMatchObject({ status: 404, code: "NOT_FOUND" });

  const { format, version, ciphertexts, answers } = fromFrame(result);
  const slots = (await Promise.all(ciphertexts.map((c) => holderOf(keys).decrypt(plan, c)))).flatMap((s) => [...s]);
  expect([format, version]).toEqual(["result", 1]);
  expect(numbersOf(answers[0][0], slots).map((doubled) => doubled / 2)).toEqual([5, 1, 2.5, 2.5, 4]);
});

test("whole numbers may come in 64 bits", async () => {
  const request = (levels) => ({ input: { kind: "numbers", length: 2, levels }, queries: [{ type: "rank" }] });
  expect(await call("plan", { request: request(5n) })).toEqual(await call("plan", { request: request(5) }));
});

test("a refusal is a frame too", async () => {
  await expect(call("datasets.list", {}, "wrong")).rejects.toMatchObject({ status: 401, code: "UNAUTHORIZED" });
  await expect(call("datasets.list", { after: null })).rejects.toMatchObject({ status: 400, code: "INVALID_MESSAGE" });
  expect(await call("datasets.list", {})).toEqual([]);
});
