// What SECURITY.md says that each party learns, and that the tests which it names exist.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { categoriesCodec, inputSlots, numbersCodec, readAnswer } from "@blindrank/client-sdk/internal";
import { designRequest, describe as planOf, simulateJob } from "@blindrank/server-engine/internal";
import { decodeFrame, encodeFrame, QUERY_TYPES, resultFormat } from "@blindrank/shared-protocol";
import { connect } from "blindrank/client";
import { startServer } from "blindrank/server";
import { afterAll, describe, expect, test } from "vitest";
import { sealManifest } from "../packages/client-sdk/src/hosted/manifest.ts";
import { KeySet } from "../packages/client-sdk/src/key-set.ts";
import { ROOT } from "./support/processes.ts";

const textOf = (path) => readFileSync(join(ROOT, path), "utf8");

describe("SECURITY.md", () => {
  const page = textOf("SECURITY.md");

  test("names only tests that exist", () => {
    const rows = [...page.matchAll(/\]\(([^)]+\.test\.ts)\)(.*)/g)].map(([, file, rest]) => ({
      file,
      names: [...rest.matchAll(/`([^`]+)`/g)].map(([, name]) => name),
    }));
    expect(rows.length).toBeGreaterThan(20);
    for (const { file, names } of rows) {
      expect(names, file).not.toEqual([]);
      expect(names.filter((name) => !textOf(file).includes(`"${name}",`))).toEqual([]);
    }
  });

  test("has every query in its table", () => {
    const firstCells = page.match(/^\| `[^|]+/gm).join();
    expect(QUERY_TYPES.filter((type) => !firstCells.includes(`\`${type}\``))).toEqual([]);
  });
});

/** Planning takes longer than simulating. */
const designs = new Map();

/** What a key holder with other software sees: every slot of the result, and where the answer is said to lie. */
async function rawResult(codec, method = "pairs") {
  const request = { ...codec.request, method };
  const name = JSON.stringify(request);
  const design = designs.get(name) ?? designRequest(request);
  designs.set(name, design);
  const plan = planOf(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 });
  const { results, answers } = await simulateJob(design, [...inputSlots(codec, plan)], 0);
  const wholes = results.flatMap((slots) => Array.from(slots, Math.round));
  return {
    method: design.config.method,
    answer: readAnswer(codec, plan, results, answers),
    answers,
    shown: wholes.flatMap((whole, slot) => (whole === 0 ? [] : [[slot, whole]])),
  };
}

/** Pairs get values of several digits, and rounds several heats. */
const METHODS = {
  pairs: { unit: 599, copies: 1 },
  counting: { unit: 1, copies: 1 },
  rounds: { unit: 1, copies: 52 },
};

async function resultBy(method, values, query) {
  const { unit, copies } = METHODS[method];
  const vector = values.flatMap((value) => Array(copies).fill(value * unit));
  const raw = await rawResult(
    numbersCodec([vector], [query], { format: { min: 0, max: 127 * unit, step: 1 } }),
    method,
  );
  expect(raw.method).toBe(method);
  return raw;
}

const [PAIRS, COUNTED, ALL] = [1, 2, 3].map((count) => Object.keys(METHODS).slice(0, count));

test.each([
  [{ type: "rank" }, [31, 2, 60, 55, 127], COUNTED],
  [{ type: "argsort" }, [31, 2, 60, 55, 127], PAIRS],
  [{ type: "sort" }, [90, 70, 10, 30, 50], COUNTED],
  [{ type: "min" }, [11, 99, 99, 10, 10], ALL],
  [{ type: "max" }, [90, 0, 90, 3, 2], ALL],
  [{ type: "kth", k: 2 }, [127, 31, 0, 30, 30], COUNTED],
  [{ type: "argmin" }, [127, 101, 120, 101, 103], ALL],
  [{ type: "argmax" }, [3, 2, 1, 0, 4], ALL],
  [{ type: "mask", k: 2 }, [5, 127, 6, 0, 99], PAIRS],
  [{ type: "top", k: 2 }, [0, 69, 70, 0, 90], PAIRS],
  [{ type: "median" }, [50, 127, 50, 1, 51], COUNTED],
  [{ type: "quantile", q: [0.25, 0.75] }, [70, 31, 127, 0, 30], COUNTED],
])("other values with the same answer to %j round to the same slots", async (query, others, methods) => {
  for (const method of methods) {
    expect(await resultBy(method, others, query)).toEqual(await resultBy(method, [30, 10, 70, 50, 90], query));
  }
});

describe.each(COUNTED)("by %s,", (method) => {
  const { unit } = METHODS[method];
  const resultOf = (values, query) => resultBy(method, values, query);

  test("a median between two values shows their sum, and not their digits", async () => {
    const median = (lower, upper) => resultOf([0, upper, 127, lower], { type: "median" });
    const [first, again, other] = [await median(20, 80), await median(20, 80), await median(49, 51)];
    expect([first.answer, other.answer]).toEqual([[[50 * unit]], [[50 * unit]]]);
    expect(other.answers).toEqual(first.answers);
    if (method === "counting") return expect(other.shown).toEqual(first.shown);
    // Random carries of 20 bits swamp the digits, and are new each time.
    const [[{ digits, base }]] = first.answers;
    expect(first.shown).toHaveLength(digits);
    const gaps = [again, other].flatMap(({ shown }) =>
      shown.map(([, whole], i) => Math.abs(whole - first.shown[i][1])),
    );
    expect(Math.max(...gaps)).toBeGreaterThan(100 * base);
  });

  test("a quantile with a finer weight shows both its neighbours", async () => {
    const quantile = (lower, upper) => resultOf([lower, upper], { type: "quantile", q: 0.01 });
    const [first, other] = [await quantile(1, 1), await quantile(0, 100)];
    expect(other.answer).toEqual(first.answer);
    expect(other.shown).not.toEqual(first.shown);
  });
});

test("other labels with the same mode round to the same slots", async () => {
  const resultOf = (labels) => rawResult(categoriesCodec([...labels], { categories: [..."abc"] }));
  expect(await resultOf("bbbbb")).toEqual(await resultOf("cbcab"));
});

test("a sealed manifest's size tells how long its labels are, and not where the empty cells lie", async () => {
  const sizeOf = async (categories, positions) =>
    (await sealManifest(KeySet.generate(), "id", { length: 3, positions, categories })).length;
  const size = await sizeOf(["no", "yes"], [0, 1]);
  expect([await sizeOf(["off", "on"], [1, 2]), await sizeOf(["no", "maybe"], [0, 1])]).toEqual([size, size + 2]);
});

describe("the server's view", async () => {
  const model = { kind: "linear", weights: [[1], [-1]], range: { min: 0, max: 1 } };
  const server = await startServer({ port: 0, threads: 1, models: { model } });
  afterAll(() => server.close());
  const wire = { requests: [], result: undefined, change: undefined };

  /** Notes each request but the polls, whose number depends on the clock, and lets a test change the result. */
  async function tap(url, init) {
    const route = url.pathname.split("/").at(-1);
    const body = new Uint8Array(await new Response(init.body).arrayBuffer());
    if (route !== "jobs.status") wire.requests.push([route, body.length]);
    const response = await fetch(url, { ...init, body });
    if (route !== "jobs.result") return response;
    const { bytes } = decodeFrame(new Uint8Array(await response.arrayBuffer())).data;
    wire.result = wire.change?.(bytes) ?? bytes;
    const headers = { "content-type": response.headers.get("content-type") };
    return new Response(encodeFrame({ data: { bytes: wire.result, size: wire.result.length } }), { headers });
  }

  const client = await connect({ url: server.url, token: server.token, fetch: tap });

  async function rank(values, change) {
    Object.assign(wire, { requests: [], change });
    const outcome = await client.rank(values).catch(({ code }) => code);
    return { outcome, ...wire };
  }

  // The first job also sends the keys.
  await rank([1, 2, 3]);
  const honest = await rank([3, 1, 2]);

  test("other values of the same width make requests of the same routes and sizes", async () => {
    const { outcome, requests } = await rank([-7.5, 2000, 2000]);
    expect([honest.outcome, outcome]).toEqual([
      [3, 1, 2],
      [1, 2.5, 2.5],
    ]);
    expect(honest.requests.map(([route]) => route)).toContain("blobs.put");
    expect(requests).toEqual(honest.requests);
  });

  test("a sample beyond the model's range ends the job after its plan", async () => {
    wire.requests = [];
    await expect(client.score("model", [[2]], { type: "argmax" })).rejects.toMatchObject({
      code: "VALUE_OUT_OF_RANGE",
    });
    expect(wire.requests.map(([route]) => route)).toEqual(["plan"]);
  });

  test("a result that fails to decrypt changes no request", async () => {
    const { outcome, requests } = await rank([3, 1, 2], (bytes) => {
      const result = resultFormat.decode(bytes);
      result.ciphertexts[0].body.fill(0, 0, 1500);
      return resultFormat.encode(result);
    });
    expect(outcome).toBe("DECRYPTION_FAILED");
    expect(requests).toEqual(honest.requests);
  });

  test("the result of an earlier job passes for a later one's", async () => {
    expect((await rank([1, 2, 3], () => honest.result)).outcome).toEqual([3, 1, 2]);
  });
});
