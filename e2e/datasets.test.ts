import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CONTENT_TYPE, createCall, encodeFrame, upload } from "@blindrank/shared-protocol";
import { connect, KeySet, prepare } from "blindrank/client";
import { manageTokens, type Server, startServer } from "blindrank/server";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ROOT, runNode } from "./support/processes.ts";

const TOKEN = "test-token";
const FIVE = [5, 1, 2, 2, 4];
const RANKS = [5, 1, 2.5, 2.5, 4];
/** More than a server books for the bookkeeping of a small job. */
const SPARE_BYTES = 1e6;
const RANK = [{ type: "rank" }];

const folder = mkdtempSync(join(tmpdir(), "blindrank-datasets-"));
const data = join(folder, "data");
const keys = KeySet.generate();
let server: Server;

const start = (options = {}) => startServer({ port: 0, data, token: TOKEN, threads: 1, ...options });
beforeAll(async () => {
  server = await start();
});
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

const datasetsOf = async (options = {}) =>
  (await connect({ url: server.url, token: TOKEN, keys, ...options })).datasets;
const refused = (promise, code, pattern = /./) =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(pattern) });
const write = (name, content) => writeFileSync(join(folder, name), content);
const read = (name) => readFileSync(join(folder, name));
const run = (line, env = {}) =>
  runNode([join(ROOT, "apps/cli/bin/blindrank.js"), ...line.split(" ")], {
    cwd: folder,
    env: { BLINDRANK_TOKEN: TOKEN, BLINDRANK_PASSPHRASE: "", ...env },
  });

async function stdoutOf(line, env = {}) {
  const { code, stdout, stderr } = await run(line, env);
  expect(code, stderr).toBe(0);
  return stdout;
}

const badUsage = (pattern) => ({ code: 2, stdout: "", stderr: expect.stringMatching(pattern) });

test("dates from JSON are stored, and come back as dates", async () => {
  write("days.json", '["2024-03-01", "2024-02-28"]');
  const at = `--key days.key --server ${server.url}`;
  const { stdout, stderr } = await run(`dataset put days.json --allow min ${at}`);
  expect(stderr).toContain("--dates day");
  expect(await stdoutOf(`dataset query ${stdout.trim()} min --dates day ${at}`)).toBe("2024-02-28\n");
  await stdoutOf(`dataset delete ${stdout.trim()} --server ${server.url}`);
});

test("a column outlasts a restart, and another process queries it with only the key file", async () => {
  write("gaps.csv", "name,score\na,3\nb,\nc,1\nd,2\n");
  const put = `dataset put gaps.csv --column score --allow rank --key first.key --server ${server.url}`;
  const id = (await stdoutOf(put)).trim();
  rmSync(join(folder, "gaps.csv"));
  await server.close();
  server = await start();

  const at = `--server ${server.url}`;
  expect(await stdoutOf(`dataset query ${id} rank --key first.key ${at}`)).toBe("3\n\n1\n2\n");
  expect(await stdoutOf(`dataset list ${at}`)).toContain(`${id}\t3 values\trank\t`);
  await stdoutOf(`dataset delete ${id} ${at}`);
  expect(await run(`dataset query ${id} rank --key first.key ${at}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no such dataset"),
  });
});

describe("answers", () => {
  test("each allowed query works alone, and positions count the empty cells", async () => {
    const datasets = await datasetsOf();
    const id = await datasets.put([5, null, 1, 2, 4], { allow: ["rank", "median"] });
    expect(await datasets.query(id, [{ type: "median" }])).toEqual([3]);
    expect(await datasets.query(id, [{ type: "rank", descending: true }])).toEqual([[1, null, 4, 3, 2]]);
  });

  test("bottom gives what the client's own method gives", async () => {
    const client = await connect({ url: server.url, token: TOKEN, keys });
    const cells = [5, null, 2, 1, 2];
    const smallest = [
      { index: 3, value: 1 },
      { index: 2, value: 2 },
    ];
    const id = await client.datasets.put(cells, { allow: ["bottom"] });
    expect(await client.datasets.query(id, [{ type: "bottom", k: 2 }])).toEqual([smallest]);
    expect(await client.bottom(cells, 2)).toEqual(smallest);
  });

  test("a query can pin its method, and one that cannot answer is refused", async () => {
    write("pinned.txt", "3\n1\n2\n");
    const at = `--key pinned.key --server ${server.url}`;
    const id = (await stdoutOf(`dataset put pinned.txt --allow sort ${at}`)).trim();
    const report = JSON.parse(await stdoutOf(`dataset query ${id} sort --method pairs --json ${at}`));
    expect(report).toMatchObject({ result: [1, 2, 3], method: "pairs" });
    expect(await run(`dataset query ${id} sort --method rounds ${at}`)).toEqual(badUsage(/pairs/));
  });

  test("doubles keep all 17 digits", async () => {
    const datasets = await datasetsOf();
    const id = await datasets.put([0.3, 0.30000000000000004, -1e300], { allow: ["max"], refresh: "never" });
    expect(await datasets.query(id, [{ type: "max" }])).toEqual([0.30000000000000004]);
  });

  test("the mode is a label, and a tie goes to the first category", async () => {
    const datasets = await datasetsOf();
    const options = { allow: ["mode"], categories: ["green", "blue", "red"] };
    const id = await datasets.put(["red", "blue", null, "blue", "red"], options);
    expect(await datasets.query(id, [{ type: "mode" }])).toEqual(["blue"]);
  });
});

test("evaluation keys are sent once, and again when the server has dropped them", async () => {
  const own = { data: join(folder, "small") };
  let small = await start(own);
  onTestFinished(() => small.close());
  const before = await datasetsOf({ url: small.url });
  const id = await before.put(FIVE, { allow: ["rank"] });
  const { bytes } = await before.run(id, RANK);
  expect((await before.run(id, RANK)).bytes.keys).toBe(0);

  await small.close();
  const stored = readdirSync(join(own.data, "blobs")).reduce(
    (sum, name) => sum + statSync(join(own.data, "blobs", name)).size,
    0,
  );
  small = await start({ ...own, storageBytes: stored + bytes.result + SPARE_BYTES });
  // A stray upload of this size finds room only where keys were.
  await upload(createCall({ url: small.url, token: TOKEN }), new Uint8Array(bytes.result + 2 * SPARE_BYTES));
  const mine = await datasetsOf({ url: small.url });
  const again = await mine.run(id, RANK);
  expect(again.result).toEqual([RANKS]);
  expect(again.bytes.keys).toBeGreaterThan(0);
});

describe("refusals", () => {
  test("a query that is not allowed, and another key set", async () => {
    const datasets = await datasetsOf();
    const id = await datasets.put(FIVE, { allow: ["rank"] });
    await refused(datasets.query(id, [{ type: "sort" }]), "FORBIDDEN", /does not allow sort/);
    const stranger = await datasetsOf({ keys: KeySet.generate() });
    await refused(stranger.query(id, RANK), "DECRYPTION_FAILED", /does not open the dataset/);
  });

  test("another owner sees nothing", async () => {
    const datasets = await datasetsOf();
    const id = await datasets.put(FIVE, { allow: ["rank"] });
    const token = manageTokens(data).add("other");
    const other = await datasetsOf({ token });
    expect(await other.list()).toEqual([]);
    await refused(other.query(id, RANK), "NOT_FOUND");
    await refused(other.delete(id), "NOT_FOUND");
    expect((await datasets.list()).map((info) => info.id)).toContain(id);
  });

  test.each([
    [FIVE, { allow: [] }],
    [FIVE, { allow: ["mean"] }],
    [FIVE, { allow: ["mode", "rank"] }],
    [FIVE, { allow: ["mode"], format: { min: 0, max: 5, step: 1 } }],
    [FIVE, { allow: ["rank"], categories: [1, 2] }],
    [[null], { allow: ["rank"] }],
    [[1, "2"], { allow: ["rank"] }],
  ])("%j with %j", async (cells, options) => {
    await refused((await datasetsOf()).put(cells, options), "INVALID_INPUT");
  });
});

test("a dataset is listed until it is deleted, with its files", async () => {
  const datasets = await datasetsOf();
  const files = () => readdirSync(join(data, "blobs"));
  const before = files();
  const name = `"quoted"\n\u001b[2J`;
  const id = await datasets.put(FIVE, { allow: ["rank"], name });
  expect((await datasets.list()).at(-1)).toMatchObject({ id, name, length: 5, allow: ["rank"] });
  expect(files().length).toBeGreaterThan(before.length);
  await datasets.delete(id);
  expect(files()).toEqual(before);
  expect((await datasets.list()).map((info) => info.id)).not.toContain(id);
});

describe("key files", () => {
  // The key file is opened first, so this complaint shows that it did open.
  const OPENED = /not a dataset's id/;
  const open = (flags, env = {}) => run(`dataset query x rank --server ${server.url} --key ${flags}`, env);

  test("are private, and never overwritten", async () => {
    await stdoutOf("key create plain.key");
    const bytes = read("plain.key");
    if (process.platform !== "win32") expect(statSync(join(folder, "plain.key")).mode & 0o777).toBe(0o600);
    expect(await run("key create plain.key")).toEqual(badUsage(/exists, and is left as it is/));
    expect(read("plain.key")).toEqual(bytes);
    expect(readdirSync(folder).filter((name) => name.startsWith("plain.key"))).toEqual(["plain.key"]);
  });

  test("a passphrase opens one, whatever its editor and keyboard added, and nothing else does", async () => {
    write("phrase.txt", "\ufeffcafe\u0301 noir\r\n");
    await stdoutOf("key create locked.key --passphrase-file phrase.txt");
    expect(await open("locked.key", { BLINDRANK_PASSPHRASE: "caf\u00e9 noir" })).toEqual(badUsage(OPENED));
    expect(await open("locked.key", { BLINDRANK_PASSPHRASE: "cafe noir" })).toEqual(badUsage(/does not open/));
    expect(await open("locked.key")).toEqual(badUsage(/protected.*--passphrase-file/));
  });

  test.each([
    ["empty", "\n", /passphrase is empty/],
    ["not UTF-8", Uint8Array.of(0xff, 0xfe, 0x41, 0), /not UTF-8/],
  ])("none is made if the passphrase file is %s", async (_, content, pattern) => {
    write("bad.txt", content);
    expect(await run("key create never.key --passphrase-file bad.txt")).toEqual(badUsage(pattern));
    expect(existsSync(join(folder, "never.key"))).toBe(false);
  });

  test("garbage is refused, and left as it is", async () => {
    write("garbage.key", "not a key");
    write("one.txt", "1\n2\n");
    const put = `dataset put one.txt --allow rank --key garbage.key --server ${server.url}`;
    expect(await run(put)).toEqual(badUsage(/Cannot open the key file "garbage.key"/));
    expect(String(read("garbage.key"))).toBe("not a key");
  });
});

test("a dataset whose jobs the server would refuse is refused before its upload", async () => {
  const small = await startServer({ port: 0, threads: 1, memoryBytes: 1e6 });
  onTestFinished(() => small.close());
  await refused((await connect(small)).datasets.put(FIVE, { allow: ["rank"] }), "TOO_LARGE", /MB of memory/);
});

test("values are not stored in a layout that serves only one job, whatever the server's plan says", async () => {
  const client = await connect({ url: server.url, token: TOKEN, keys });
  const plan = await client.plan(prepare(FIVE, RANK, { method: "crossed" }));
  const routes = [];
  const lying = async (url, init) => {
    routes.push(String(url).split("/").at(-1));
    if (routes.at(-1) !== "datasets.plan") return fetch(url, init);
    return new Response(encodeFrame({ data: plan }), { headers: { "content-type": CONTENT_TYPE } });
  };
  await refused(
    (await datasetsOf({ fetch: lying })).put(FIVE, { name: "crossed", allow: ["rank"] }),
    "UNSAFE_PLAN",
    /no dataset is stored/,
  );
  expect(routes.at(-1)).toBe("datasets.plan");
});
