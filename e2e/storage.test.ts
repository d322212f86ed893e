import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { connect, KeySet } from "blindrank/client";
import { expect, onTestFinished, test, vi } from "vitest";
import { apiOf, failure, ownFolder, ownServer, question, RANKS, sha256 } from "./support/http.ts";

const HOUR_MS = 3_600_000;

/** A server on a folder of its own, which holds the keys for the usual question. */
async function stocked() {
  const [data, keys, faults] = [ownFolder(), KeySet.generate(), []];
  const start = () => ownServer({ data, token: "token", onError: (error) => faults.push(error) });
  const server = await start();
  const api = apiOf(server);
  await api.uploadKeys(keys);
  return { data, keys, faults, start, server, api, inputs: await api.encrypt(question, keys) };
}

function damage(data, hash) {
  const path = join(data, "blobs", hash);
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

test("a damaged key and a vanished one are made again, and no others", async () => {
  const { data, keys, server, api } = await stocked();
  const [first, second] = readdirSync(join(data, "blobs"));
  damage(data, first);
  rmSync(join(data, "blobs", second));
  const { result, bytes } = await (await connect({ ...server, keys })).run(question);
  expect(result).toEqual([RANKS]);
  expect(bytes.keys).toBeGreaterThan(0);
  expect(bytes.keys).toBeLessThan((await api.call("plan", { request: question.request })).bytes.keys);
});

test("a damaged input fails its job, a damaged result its download, and nothing else suffers", async () => {
  const { data, keys, faults, api, inputs } = await stocked();
  const hash = await api.upload(inputs[0]);
  damage(data, hash);
  expect((await api.evaluate(keys, inputs)).error).toMatchObject(failure("STORAGE_FAILED", `${hash} is damaged`));

  const { job } = await api.evaluate(keys, inputs);
  const result = await api.result(job);
  damage(data, sha256(result));
  await expect(api.result(job)).rejects.toMatchObject({ status: 507, ...failure("STORAGE_FAILED", /is damaged/) });
  writeFileSync(join(data, "blobs", sha256(result)), result);
  expect(await api.answer(keys, job)).toEqual([RANKS]);
  expect(faults.map(({ code }) => code)).toEqual(["STORAGE_FAILED", "STORAGE_FAILED"]);
});

test("a result that finds the disk full fails its job, and the next job is answered", async () => {
  const { data, keys, api, inputs } = await stocked();
  for (const input of inputs) await api.upload(input);
  const handle = await open(join(data, "probe"), "w");
  await handle.close();
  const full = vi
    .spyOn(Object.getPrototypeOf(handle), "writeFile")
    .mockRejectedValue(Object.assign(new Error("no space left on device"), { code: "ENOSPC" }));
  onTestFinished(() => full.mockRestore());
  expect((await api.evaluate(keys, inputs)).error).toMatchObject(failure("STORAGE_FAILED", /disk is full/));
  full.mockRestore();
  expect(await api.answer(keys, (await api.evaluate(keys, inputs)).job)).toEqual([RANKS]);
});

test("strays go at once, loose uploads after an hour, results after a day and keys after a week", async () => {
  const { data, keys, faults, start, server, api, inputs } = await stocked();
  const files = (name) => readdirSync(join(data, name));
  const keyFiles = files("blobs");
  const { job } = await api.evaluate(keys, inputs);
  const [result, loose] = [sha256(await api.result(job)), await api.upload(randomBytes(100))];
  await api.put(randomBytes(100), 0, 50);
  await server.close();
  for (const name of ["blobs", "uploads"]) writeFileSync(join(data, name, sha256("stray")), "stray");

  const now = Date.now();
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  const leftAfter = async (hours) => {
    vi.setSystemTime(now + hours * HOUR_MS);
    await (await start()).close();
    return { blobs: new Set(files("blobs")), uploads: files("uploads").length };
  };
  expect(await leftAfter(0.5)).toEqual({ blobs: new Set([...keyFiles, result, loose]), uploads: 1 });
  expect(await leftAfter(23)).toEqual({ blobs: new Set([...keyFiles, result]), uploads: 0 });
  expect(await leftAfter(6 * 24)).toEqual({ blobs: new Set(keyFiles), uploads: 0 });
  expect(await leftAfter(8 * 24)).toEqual({ blobs: new Set(), uploads: 0 });
  expect(faults).toEqual([]);
});

test("what was left of a dropped upload is not taken for the start of a new one", async () => {
  const data = ownFolder();
  const [api, blob] = [apiOf(await ownServer({ data })), randomBytes(300)];
  writeFileSync(join(data, "uploads", `${sha256("default").slice(0, 16)}-${sha256(blob)}`), blob.subarray(100, 200));
  expect(await api.put(blob)).toBe(300);
});

test("blobs whose database is gone are refused, not swept away", async () => {
  const data = ownFolder();
  const server = await ownServer({ data });
  const hash = await apiOf(server).upload(randomBytes(100));
  await server.close();
  rmSync(join(data, "blindrank.db"));
  await expect(ownServer({ data })).rejects.toMatchObject(failure("STORAGE_FAILED", /no blindrank\.db/));
  expect(readdirSync(join(data, "blobs"))).toEqual([hash]);
});

test("a database that is not one is named as a fault of the folder", async () => {
  const data = ownFolder();
  writeFileSync(join(data, "blindrank.db"), randomBytes(8192));
  await expect(ownServer({ data })).rejects.toMatchObject(failure("STORAGE_FAILED", /SQLITE_NOTADB.*backup/));
});
