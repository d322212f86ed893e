import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Parameters } from "@blindrank/ckks";
import {
  CONTENT_TYPE,
  charterFormat,
  createCall,
  download,
  encodeFrame,
  inputFormat,
  randomId,
  resultFormat,
  sha256,
  upload,
} from "@blindrank/shared-protocol";
import { type Client, connect, KeySet, openCollection, PublicKey } from "blindrank/client";
import { type Server, startServer } from "blindrank/server";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { contributionSlots, encryptorOf, holderOf, organiserToken } from "../packages/client-sdk/dist/internal.js";
import { cover } from "../packages/server-engine/dist/runtime/job/cover.js";
import { ROOT, runNode } from "./support/processes.ts";

const MAX = [{ type: "max" }];
const RULES = { format: { min: 0, max: 10, step: 1 }, capacity: 4, allow: MAX };
/** The cover is uniform within ±0.25, and the plan bounds the circuit's residue by 0.08. */
const [COVER, RESIDUE] = [0.25, 0.08];
const HOSTILE = `"'); DROP TABLE entries; --\n\u001b[2J\t<b>`;

const folder = mkdtempSync(join(tmpdir(), "blindrank-collections-"));
const data = join(folder, "data");
const keys = KeySet.generate();
let server: Server;
let owner: Client;

beforeAll(async () => {
  server = await startServer({ port: 0, data, threads: 1 });
  owner = await connect({ url: server.url, token: server.token, keys });
});
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

const refused = (promise, code, pattern = /./) =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(pattern) });
const callWith = (token) => createCall({ url: server.url, token });
const files = () => readdirSync(join(data, "blobs"));

/** A collection with these values, each from a client of its own, and the raw calls of its two roles. */
async function create(values = [], rules = {}) {
  const { id, link } = await owner.collections.create({ ...RULES, ...rules });
  const receipts = [];
  for (const value of values) receipts.push(await (await openCollection(link)).submit(value));
  const contributor = callWith(/#(\w+)/.exec(link)[1]);
  const state = await contributor("collections.describe", { id });
  return {
    id,
    link,
    receipts,
    state,
    contributor,
    organiser: callWith(await organiserToken(keys, id)),
    collection: await openCollection(link),
    publicKey: await download((offset) => contributor("collections.publicKey", { id, offset })),
  };
}

/** Submits any number as the lowest digit, as a contributor with other software can. Answers the ciphertext's hash. */
async function forge({ id, state, contributor, publicKey }, level) {
  const { stored } = charterFormat.decode(state.charter);
  const [zero, one] = [0n, 1n].map((code) => contributionSlots(stored.layout, code));
  const ciphertext = await encryptorOf(PublicKey.fromBytes(publicKey)).encrypt(
    { ...stored, chain: Parameters.standard(stored.ringDimension) },
    zero.map((slot, i) => slot + level * (one[i] - slot)),
  );
  const hash = await upload(contributor, inputFormat.encode({ ciphertext, layout: stored.layout }));
  await contributor("collections.submit", { id, receipt: randomId(), hash });
  return hash;
}

describe("entries", () => {
  test("the answer counts a replaced value and not a withdrawn one, in the order of entry", async () => {
    const allow = [{ type: "max" }, { type: "argmax" }];
    const { collection, receipts } = await create([10, 2, 9, 4], { allow });
    await refused(collection.submit(1), "FORBIDDEN", /full, with 4/);
    expect(await collection.replace(receipts[1].receipt, 7)).toEqual(receipts[1]);
    for (const i of [0, 2, 2]) await collection.withdraw(receipts[i].receipt);

    await refused(collection.query(keys, allow), "FORBIDDEN", /2 of the 3/);
    expect(await collection.status()).toEqual({ entries: 2, closed: false });

    const last = await collection.submit(5);
    expect(await collection.query(keys, allow)).toEqual([7, 0]);
    const order = [receipts[1], receipts[3], last].map(({ entry }) => entry);
    expect((await collection.entries(keys)).map(({ id }) => id)).toEqual(order);
  });

  test("bottom names the lowest entries, and the earlier of two equal ones", async () => {
    const allow = [{ type: "bottom", k: 2 }];
    const { collection } = await create([7, 4, 2, 4], { allow });
    expect(await collection.query(keys, allow)).toEqual([
      [
        { index: 2, value: 2 },
        { index: 1, value: 4 },
      ],
    ]);
  });

  test("a value off the format, or a receipt that never was one, changes nothing", async () => {
    const { collection } = await create();
    for (const value of [-1, 11, 2.5]) await refused(collection.submit(value), "VALUE_OUT_OF_RANGE", /Submit.*0 to 10/);
    for (const value of [Number.NaN, "3", null]) await refused(collection.submit(value), "INVALID_INPUT");
    await refused(collection.replace(randomId(), 1), "NOT_FOUND", /receipt/);
    await refused(collection.withdraw(randomId()), "NOT_FOUND", /receipt/);
    await refused(collection.submit(1, { label: "a\0b" }), "INVALID_INPUT", /label/);
    expect(await collection.status()).toEqual({ entries: 0, closed: false });
  });

  test("titles and labels come back as they were given", async () => {
    const { collection } = await create([], { title: HOSTILE });
    const { receipt, entry } = await collection.submit(1, { label: HOSTILE });
    await collection.replace(receipt, 2);
    expect(collection.rules.title).toBe(HOSTILE);
    expect(await collection.entries(keys)).toEqual([{ id: entry, label: HOSTILE }]);
  });

  test("replacing, withdrawing and deleting remove the files", async () => {
    const before = files();
    const added = () => files().filter((name) => !before.includes(name));
    const { id, link, collection, receipts } = await create([1, 2]);
    await collection.replace(receipts[0].receipt, 3);
    expect(added()).toHaveLength(3);
    await collection.withdraw(receipts[1].receipt);
    expect(added()).toHaveLength(2);
    await owner.collections.delete(id);
    expect(added()).toEqual([]);
    await refused(openCollection(link), "NOT_FOUND", /deleted/);
    expect((await owner.collections.list()).map((info) => info.id)).not.toContain(id);
  });
});

test.each([
  [{ minimum: 5 }, /at least 5/],
  [{ allow: [{ type: "kth", k: 4 }], minimum: 3 }, /at least 4/],
  [{ allow: [{ type: "quantile", q: 0.33 }] }, /multiples of 0.05/],
  [{ allow: [] }, /allow/],
  [{ format: undefined }, /format/],
])("the rules %j are refused", async (rules, pattern) => {
  await refused(owner.collections.create({ ...RULES, ...rules }), "INVALID_INPUT", pattern);
});

test("a query that is not allowed, or another key set, is refused and leaves the collection open", async () => {
  const { id, collection, organiser } = await create([1, 2, 3]);
  await refused(collection.query(keys, [{ type: "max" }, { type: "sort" }]), "FORBIDDEN", /does not allow.*sort/);
  await refused(collection.query(KeySet.generate(), MAX), "FORBIDDEN", /not the organiser's/);
  await refused(collection.entries(KeySet.generate()), "FORBIDDEN", /not the organiser's/);
  await refused(organiser("jobs.submit", { collection: id, keySet: keys.id }), "FORBIDDEN", /still open/);
  expect(await collection.status()).toEqual({ entries: 3, closed: false });
});

describe("an answered collection", () => {
  let made: Awaited<ReturnType<typeof create>>;
  let first: unknown;
  const storedResult = async () => {
    const { job } = await made.organiser("jobs.submit", { collection: made.id, keySet: keys.id });
    return download((offset) => made.organiser("jobs.result", { job, offset }));
  };
  const decrypt = (ciphertext) => holderOf(keys).decrypt(Parameters.standard(ciphertext.ringDimension), ciphertext);

  beforeAll(async () => {
    made = await create([3, 8, 6]);
    first = await made.collection.query(keys, MAX);
  });

  test("is exact, and closed to every change", async () => {
    const { collection, receipts } = made;
    expect(first).toEqual([8]);
    expect(await collection.status()).toEqual({ entries: 3, closed: true });
    await refused(collection.submit(1), "FORBIDDEN", /closed/);
    await refused(collection.replace(receipts[0].receipt, 1), "FORBIDDEN", /closed/);
    await refused(collection.withdraw(receipts[0].receipt), "FORBIDDEN", /closed/);
  });

  test("gives the same bytes again, even after its job was asked to go", async () => {
    const hash = await sha256(await storedResult());
    const { job } = await made.organiser("collections.close", { id: made.id });
    await made.organiser("jobs.remove", { job });
    expect(await made.collection.run(keys, MAX)).toMatchObject({ result: [8], bytes: { keys: 0 } });
    expect(await sha256(await storedResult())).toBe(hash);
  });

  test("has its entries fetched before the decryption, so that naming a winner tells the server nothing", async () => {
    const paths = [];
    const watching = (url, init) => paths.push(url.pathname) && fetch(url, init);
    const collection = await openCollection(made.link, { fetch: watching });
    await collection.query(keys, MAX);
    expect(paths.splice(0).at(-1)).toBe("/v1/jobs.remove");
    expect((await collection.entries(keys)).map(({ id }) => id)).toEqual(made.receipts.map(({ entry }) => entry));
    expect(paths).toEqual([]);
    await refused(collection.entries(KeySet.generate()), "FORBIDDEN");
  });

  test("shows its answer, and in every other slot only the cover", async () => {
    const { ciphertexts, answers } = resultFormat.decode(await storedResult());
    expect(ciphertexts).toHaveLength(1);
    const [[{ digits, base, slots: bytes }]] = answers;
    const places = [...new Uint32Array(Uint8Array.from(bytes).buffer)];
    const slots = await decrypt(ciphertexts[0]);
    expect(places).toHaveLength(digits);
    expect(places.reduce((sum, place, i) => sum + Math.round(slots[place]) * base ** i, 0)).toBe(8);

    const rest = slots.filter((_, slot) => !places.includes(slot)).sort();
    expect(Math.max(-rest[0], rest.at(-1))).toBeLessThan(COVER + RESIDUE);
    // Kolmogorov's distance from the uniform law: chance gives about 0.01, and 0.05 less than once in 10⁸ runs.
    const gaps = rest.map((value, i) => Math.abs((value + COVER) / (2 * COVER) - i / rest.length));
    expect(Math.max(...gaps)).toBeLessThan(0.05);
  });

  test("two covers of one result differ in c1", async () => {
    const [result] = resultFormat.decode(await storedResult()).ciphertexts;
    const covers = await Promise.all([0, 1].map(() => cover(result, made.publicKey)));
    const [a, b] = covers.map(({ body }) => body.subarray(body.length / 2));
    expect(a.filter((byte, i) => byte === b[i]).length / a.length).toBeLessThan(0.02);
  });
});

describe("tokens", () => {
  test("a contributor's and an organiser's reach no other route, and no other collection", async () => {
    const [{ id, contributor, organiser }, other] = [await create(), await create()];
    const request = { input: { kind: "numbers", length: 3, levels: 11 }, queries: MAX };
    for (const call of [contributor, organiser]) {
      for (const route of ["datasets.list", "collections.list", "collections.delete"])
        await refused(call(route, { id }), "FORBIDDEN");
      await refused(call("plan", { request }), "FORBIDDEN");
      await refused(call("jobs.submit", { request, keySet: keys.id }), "FORBIDDEN");
      await refused(call("work.read", { hash: "0".repeat(64) }), "FORBIDDEN");
      await refused(call("collections.describe", { id: other.id }), "NOT_FOUND");
    }
    for (const route of ["collections.close", "collections.entries"])
      await refused(contributor(route, { id }), "FORBIDDEN");
    await refused(contributor("jobs.result", { job: id }), "FORBIDDEN");
    await refused(organiser("collections.withdraw", { id, receipt: id }), "FORBIDDEN");
  });

  test("the owner cannot name a contribution as an input, or read it back as a manifest", async () => {
    const hash = await forge(await create(), 5);
    const call = callWith(server.token);
    const input = { kind: "numbers", length: 1, levels: 11 };
    const job = { request: { input, queries: MAX }, keySet: keys.id, inputs: [hash] };
    await refused(call("jobs.submit", job), "NOT_FOUND");
    const dataset = { id: randomId(), input, allow: ["max"], keySet: keys.id, inputs: [hash], sealed: hash };
    await refused(call("datasets.create", dataset), "NOT_FOUND");
  });
});

describe("a link's fingerprint", () => {
  /** A server that gives these bytes, and notes what it is asked. */
  async function mock({ link, state }, charter, publicKey) {
    const replies = {
      "collections.describe": { ...state, charter },
      "collections.publicKey": { bytes: publicKey, size: publicKey.length },
    };
    const routes = [];
    const http = createServer((request, response) => {
      routes.push(request.url.split("/").at(-1));
      request.resume();
      response.setHeader("content-type", CONTENT_TYPE).end(encodeFrame({ data: replies[routes.at(-1)] }));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => http.close().closeAllConnections());
    await once(http, "listening");
    return { routes, link: link.replace(server.url, `http://127.0.0.1:${http.address().port}`) };
  }

  test("must be whole and unaltered", async () => {
    const { link } = await create();
    await refused(openCollection(link.slice(0, -1) + (link.endsWith("0") ? "1" : "0")), "UNSAFE_PLAN", /fingerprint/);
    await refused(openCollection(link.split("#")[0]), "INVALID_INPUT", /whole invitation link/);
  });

  test("refuses other rules", async () => {
    const made = await create();
    const charter = charterFormat.decode(made.state.charter);
    const altered = charterFormat.encode({ ...charter, rules: { ...charter.rules, minimum: 1 } });
    const { link, routes } = await mock(made, altered, made.publicKey);
    await refused(openCollection(link), "UNSAFE_PLAN", /collection does not match/);
    expect(routes).toEqual(["collections.describe"]);
  });

  test("refuses another public key before anything is sent", async () => {
    const made = await create();
    const { link, routes } = await mock(made, made.state.charter, (await create()).publicKey);
    await refused((await openCollection(link)).submit(1), "UNSAFE_PLAN", /public key does not match/);
    expect(routes).toEqual(["collections.describe", "collections.publicKey"]);
  });
});

describe("a dishonest contribution, which the server cannot see,", () => {
  test("spoils the answer if it is far out of range", async () => {
    const made = await create([3, 8]);
    await forge(made, 1000);
    await refused(made.collection.query(keys, MAX), "DECRYPTION_FAILED", /contribution was out of range/);
  });

  test("can pass unnoticed if it is one step out of range", async () => {
    const made = await create([3, 6]);
    await forge(made, -1);
    expect(await made.collection.query(keys, MAX)).toEqual([6]);
  });

  test("is rounded to a neighbour or refused if it lies between two steps", async () => {
    const made = await create([0, 1]);
    await forge(made, 2.5);
    // The cover may move half a step to within the tolerance of either neighbour.
    const outcome = await made.collection.query(keys, MAX).then(String, ({ code }) => code);
    expect(["2", "3", "DECRYPTION_FAILED"]).toContain(outcome);
  });
});

test("the command line makes, fills and asks a collection", async () => {
  const run = (line, ...rest) =>
    runNode([join(ROOT, "apps/cli/bin/blindrank.js"), "collection", ...line.split(" "), ...rest], {
      cwd: folder,
      env: line.includes("--server") ? { BLINDRANK_TOKEN: server.token } : {},
    });
  const stdoutOf = async (...args) => {
    const { code, stdout, stderr } = await run(...args);
    expect(code, stderr).toBe(0);
    return stdout.trim();
  };
  const rules = "--min -5 --max 5 --step 1 --capacity 4 --allow min";
  const link = await stdoutOf(`create ${rules} --key organiser.key --server ${server.url}`, "--title", HOSTILE);
  const receipt = await stdoutOf(`submit ${link} -5`);
  await stdoutOf(`submit ${link} -2`, "--label", HOSTILE);
  for (const value of [4, 0]) await (await openCollection(link)).submit(value);
  await stdoutOf(`withdraw ${link} ${receipt}`);
  expect(await run(`submit ${link} 6`)).toMatchObject({ code: 2, stdout: "" });
  expect(await stdoutOf(`query ${link} min --key organiser.key`)).toBe("-2");

  const escaped = `"'); DROP TABLE entries; --\\u000a\\u001b[2J\\u0009<b>`;
  expect((await stdoutOf(`show ${link}`)).split("\n")).toEqual([
    `Title: ${escaped}`,
    "Values: from -5 to 5, in steps of 1",
    "Entries: at least 3 before any answer, and at most 4",
    "The organiser can learn: min",
    "It is closed, with 3 so far.",
  ]);
  const [row] = (await stdoutOf(`entries ${link} --key organiser.key`)).split("\n");
  expect(row.split("\t")).toEqual(["0", expect.any(String), escaped]);
});
