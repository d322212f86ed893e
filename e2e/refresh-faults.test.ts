// A job with refreshes ends in its exact answer or a typed error, whatever happens to its key holder or its server.
import { once } from "node:events";
import { mkdtempSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Parameters, packedBytes } from "@blindrank/ckks";
import {
  CONTENT_TYPE,
  decodeFrame,
  encodeFrame,
  randomId,
  refreshReplyFormat,
  refreshRequestFormat,
} from "@blindrank/shared-protocol";
import { connect, KeySet } from "blindrank/client";
import { Engine } from "blindrank/engine";
import { manageTokens, startServer } from "blindrank/server";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { collect } from "../bench/src/collect.ts";
import { apiOf, CLI, failure, ownFolder, ownServer, question, RANKS, sha256 } from "./support/http.ts";
import { startNode } from "./support/processes.ts";
import { startRedis } from "./support/redis.ts";
import {
  distinct,
  eventually,
  expectFreshMasks,
  gate,
  MEDIAN,
  madeUpRequest,
  medianOf,
  ownTemporaryFolder,
  stalledJob,
  storedBytes,
  tiny,
  watchedClient,
} from "./support/refreshes.ts";

const data = mkdtempSync(join(tmpdir(), "refresh-test-"));
const faults = [];
const server = await startServer({ port: 0, threads: 1, data, onError: (error) => faults.push(error) });
const [ann, ben] = ["ann", "ben"].map((owner) => ({ url: server.url, token: manageTokens(data).add(owner) }));
afterAll(async () => {
  await server.close();
  rmSync(data, { recursive: true });
  expect(faults).toEqual([]);
});

const keys = KeySet.generate();
const plan = await (await connect(ann)).plan(tiny);
const keyBlobs = await collect(keys.evaluationKeys(plan));
const other = medianOf([1, 1, 0, 3, 2]);

async function uploadKeys(api) {
  for (const key of keyBlobs) await api.call("keys.register", { keySet: keys.id, hash: await api.upload(key) });
}

describe("a key holder who is slow or gone", () => {
  test("holds up no job of any owner or ring, and still gets the exact answer", async () => {
    const temporary = ownTemporaryFolder();
    const slow = await stalledJob(ann, { keys });
    const bens = await (await connect(ben)).run(other);
    expect(bens).toMatchObject({ result: [1], refreshes: plan.refreshes });
    expect(temporary.files()).not.toEqual([]);
    const own = await connect({ ...ann, keys });
    expect((await own.run(other)).result).toEqual([1]);
    const ranks = await own.run(question);
    expect(ranks.result).toEqual([RANKS]);
    expect(ranks.parameters.ringDimension).not.toBe(plan.ringDimension);

    slow.resume();
    expect((await slow.report).result).toEqual(MEDIAN);
    expect(temporary.files()).toEqual([]);
    await expectFreshMasks(slow, plan.refreshes);
  });

  test("has the job fail after refreshSeconds, which frees its inputs and its files", async () => {
    const own = await ownServer({ refreshSeconds: 4 });
    const api = apiOf(own);
    await Promise.all([uploadKeys(api), api.uploadKeys(keys)]);
    const keyBytes = await storedBytes(own);
    const inputs = await Promise.all((await api.encrypt(question, keys)).map(api.upload));
    const temporary = ownTemporaryFolder();
    const watcher = watch(temporary.folder);
    onTestFinished(() => watcher.close());
    const parked = once(watcher, "change");

    const gone = await stalledJob(own, { at: 1, keys });
    const { job } = await api.call("jobs.submit", { request: question.request, keySet: keys.id, inputs });
    await Promise.all([parked, api.wait(job)]);
    expect(await api.answer(keys, job)).toEqual([RANKS]);
    await api.call("jobs.remove", { job });

    const timedOut = failure("TIMED_OUT", /within 4 s.*--refresh-seconds/);
    await eventually(async () => expect((await api.call("jobs.status", { job: gone.job })).state).toBe("failed"));
    expect([await storedBytes(own), temporary.files()]).toEqual([keyBytes, []]);
    gone.resume();
    await expect(gone.report).rejects.toMatchObject(timedOut);
  });

  test("can cancel a job that waits, or one that has given way to another", async () => {
    const temporary = ownTemporaryFolder();
    const api = apiOf(ann);
    await uploadKeys(api);
    const before = await storedBytes(ann);
    const controllers = [0, 1].map(() => new AbortController());
    const cancel = async ({ report, job }, controller) => {
      controller.abort();
      await expect(report).rejects.toMatchObject({ code: "CANCELLED" });
      await expect(api.call("jobs.status", { job })).rejects.toMatchObject({ code: "NOT_FOUND" });
    };
    await cancel(await stalledJob(ann, { at: 1, keys, signal: controllers[0].signal }), controllers[0]);

    const parked = await stalledJob(ann, { at: 1, keys, signal: controllers[1].signal });
    const next = await stalledJob(ann, { at: 1, keys });
    expect(temporary.files()).not.toEqual([]);
    // The threads are the next job's by now, and must not be interrupted.
    await cancel(parked, controllers[1]);
    next.resume();
    expect((await next.report).result).toEqual(MEDIAN);
    await eventually(async () => expect([await storedBytes(ann), temporary.files()]).toEqual([before, []]));
  });

  test("holds up no job on Redis workers, and leaves nothing of its own job behind", async () => {
    const redis = await startRedis();
    const own = await ownServer({ redis: redis.url });
    startNode([CLI, "worker", "--redis", redis.url, "--threads=1", "--server", own.url]);
    const slow = await stalledJob(own, { keys });
    expect((await (await connect({ ...own, keys })).run(other)).result).toEqual([1]);
    slow.resume();
    const { result, bytes } = await slow.report;
    expect(result).toEqual(MEDIAN);
    expect(await storedBytes(own)).toBe(bytes.keys);
  });
});

describe("a server that stops", () => {
  test("by closing leaves no files, and its waiting and parked jobs both end exactly after a restart", async () => {
    const options = { data: ownFolder(), token: "test-token" };
    const temporary = ownTemporaryFolder();
    const first = await ownServer(options);
    const jobs = [await stalledJob(first, { at: 1, keys }), await stalledJob(first, { at: 1, keys })];
    expect(temporary.files()).not.toEqual([]);
    await first.close();
    expect(temporary.files()).toEqual([]);

    await ownServer({ ...options, port: Number(new URL(first.url).port) });
    for (const { resume } of jobs) resume();
    for (const { report } of jobs) expect((await report).result).toEqual(MEDIAN);
  });

  test("by a kill between two refreshes starts the job again, and the same c1 gets a new mask", async () => {
    const [folder, token] = [ownFolder(), "test-token"];
    const serve = (port) =>
      startNode([CLI, "serve", "--data", folder, "--port", port, "--threads=1", "--token", token]);
    const first = serve("0");
    const url = await first.firstLine();
    const cut = await stalledJob({ url, token }, { keys });
    first.child.kill("SIGKILL");
    await first.ended;
    await serve(new URL(url).port).firstLine();
    cut.resume();
    expect((await cut.report).result).toEqual(MEDIAN);

    const requests = distinct(cut.traffic.requests).map(refreshRequestFormat.decode);
    const [before, , after] = requests;
    expect(requests.map(({ sequence }) => sequence)).toEqual([0, 1, 0, 1]);
    expect(after.run).not.toBe(before.run);
    expect(sha256(after.items[0].c1)).toBe(sha256(before.items[0].c1));
    await expectFreshMasks(cut, 2 * plan.refreshes);
  });
});

describe("a message", () => {
  test.each(["before", "after"])("that is lost %s the server took it is sent again, byte for byte", async (when) => {
    const carry = async ({ nth, send }) => {
      if (nth % 2 === 0) return send();
      if (when === "after") await send();
      throw new TypeError("fetch failed");
    };
    const watched = await watchedClient(ann, carry, keys);
    expect(await watched.client.run(tiny)).toMatchObject({ result: MEDIAN, refreshes: plan.refreshes });
    expect(watched.traffic.replies).toHaveLength(2 * plan.roundTrips);
    await expectFreshMasks(watched, plan.refreshes);
  });

  test("that comes twice, to either side, or comes late, changes nothing", async () => {
    const earlier = [];
    const carry = async ({ input, nth, send }) => {
      // Only the job's status is asked for, so the key holder gets the first request again.
      if (nth === 1) return fetch(`${ann.url}/v1/jobs.status`, statusCall(input.job));
      for (const late of earlier) await send(late);
      earlier.push(input);
      return (await Promise.all([send(), send()]))[1];
    };
    const statusCall = (job) => ({
      method: "POST",
      headers: { "content-type": CONTENT_TYPE, authorization: `Bearer ${ann.token}` },
      body: encodeFrame({ job }),
    });
    const watched = await watchedClient(ann, carry, keys);
    expect(await watched.client.run(tiny)).toMatchObject({ result: MEDIAN, refreshes: plan.refreshes });
    expect(watched.traffic.replies).toHaveLength(plan.roundTrips + 1);
    await expectFreshMasks(watched, plan.refreshes);
  });

  test("to the key holder has one polynomial for each ciphertext, which is c1 since the answer is right", async () => {
    const { client, traffic } = await watchedClient(ann, undefined, keys);
    expect((await client.run(tiny)).result).toEqual(MEDIAN);
    const requests = distinct(traffic.requests).map(decodeFrame);
    expect(requests.flatMap(({ items }) => items)).toHaveLength(plan.refreshes);
    for (const { items, ...heading } of requests) {
      expect(Object.keys(heading).sort()).toEqual(["format", "ringDimension", "run", "sequence", "version"]);
      for (const { from, to: _, ...rest } of items) {
        expect(Object.keys(rest)).toEqual(["c1"]);
        expect(rest.c1).toHaveLength(packedBytes(plan.ringDimension, from));
      }
    }
  });

  test("that is no proper reply is refused, and the job waits on for one that is", async () => {
    const slow = await stalledJob(ann, { keys });
    const bytes = slow.traffic.replies.at(-1);
    const reply = decodeFrame(bytes);
    const [item] = reply.items;
    const changed = (change) => encodeFrame({ ...reply, ...change });
    const withItem = (change) => changed({ items: [{ ...item, ...change }] });
    const oneLimbLess = item.body.subarray(0, packedBytes(plan.ringDimension, item.to - 1));
    const send = (wrong, caller = ann) => apiOf(caller).call("jobs.refresh", { job: slow.job, reply: wrong });
    for (const [wrong, pattern] of [
      [bytes.subarray(0, -1), /./],
      [slow.traffic.requests.at(-1), /refresh reply/],
      [withItem({ share: item.share.subarray(1) }), /residues do not match/],
      [withItem({ body: new Uint8Array(item.body).fill(0xff, 0, 8) }), /residues do not match/],
      [withItem({ seed: new Uint8Array(1) }), /seed/],
      [withItem({ to: item.to - 1, body: oneLimbLess }), /other ciphertexts/],
      [changed({ items: [item, item] }), /other ciphertexts/],
      [changed({ keySet: randomId() }), /key set/],
    ]) {
      await expect(send(wrong)).rejects.toMatchObject({ status: 400, ...failure("INVALID_MESSAGE", pattern) });
    }
    await expect(send(bytes, ben)).rejects.toMatchObject({ code: "NOT_FOUND" });
    const zeros = { items: [{ ...item, share: new Uint8Array(item.share.length) }] };
    for (const stray of [{ run: randomId() }, { sequence: reply.sequence + 1 }]) {
      const { refresh } = await send(changed({ ...zeros, ...stray }));
      expect(sha256(refresh)).toBe(sha256(slow.traffic.requests.at(-1)));
    }
    slow.resume();
    expect((await slow.report).result).toEqual(MEDIAN);
  });

  test.each([
    ["is cut short", (request) => request.subarray(0, -1), "INVALID_MESSAGE"],
    ["is not in the plan", () => madeUpRequest(plan, [{ from: 1, to: 2 }]), "UNSAFE_PLAN"],
  ])("to the key holder that %s gets no reply, and the job is removed", async (_, change, code) => {
    let job = "";
    const carry = async ({ input }) => {
      job = input.job;
      const status = { state: "running", progress: 0, refresh: change(traffic.requests[0]) };
      return new Response(encodeFrame({ data: status }), { headers: { "content-type": CONTENT_TYPE } });
    };
    const { client, traffic } = await watchedClient(ann, carry, keys);
    await expect(client.run(tiny)).rejects.toMatchObject({ code });
    expect(traffic.replies).toHaveLength(1);
    await expect(apiOf(ann).call("jobs.status", { job })).rejects.toMatchObject({ code: "NOT_FOUND" });
  });
});

describe("the key holder refuses", () => {
  const [shape] = plan.refreshShapes;
  const request = (options) => madeUpRequest(plan, [shape], options);
  const refused = (reply, pattern) => expect(reply).rejects.toMatchObject(failure("UNSAFE_PLAN", pattern));

  test("more refreshes than its plan has, in one message or in several", async () => {
    await refused(keys.refresher(plan)(madeUpRequest(plan, Array(shape.count + 1).fill(shape))), /no more refreshes/);
    const answer = keys.refresher(plan);
    for (let sequence = 0; sequence < shape.count; sequence++) await answer(request({ sequence }));
    await refused(answer(request({ sequence: shape.count })), /no more refreshes/);
  });

  test("other limbs or another ring than its plan has", async () => {
    for (const change of [{ from: 1 }, { to: plan.primes.length }])
      await refused(keys.refresher(plan)(madeUpRequest(plan, [{ ...shape, ...change }])), /no more refreshes/);
    const elsewhere = madeUpRequest({ ringDimension: 2 * plan.ringDimension }, [shape]);
    await refused(keys.refresher(plan)(elsewhere), /another ring/);
  });

  test("a number that it has answered, unless the whole message is the same", async () => {
    const answer = keys.refresher({ ...plan, refreshes: 9, refreshShapes: [{ ...shape, count: 9 }] });
    const replies = await Promise.all([answer(request()), answer(request())]);
    expect(distinct(replies)).toHaveLength(1);
    await refused(answer(request({ first: 1 })), /used before/);
  });

  test("a ninth run of one job, and a return to an earlier run; each run has its own mask", async () => {
    const [answer, runs, replies] = [keys.refresher(plan), Array.from({ length: 8 }, randomId), []];
    for (const run of runs) replies.push(await answer(request({ run })));
    await expectFreshMasks({ keys, traffic: { replies } }, 8);
    await refused(answer(request({ run: randomId() })), /already started 8 times/);
    await refused(answer(request({ run: runs[0] })), /since started again/);
  });

  test("a plan whose refreshes do not add up, lack their primes, or could not be sent", () => {
    const { ringDimension, primes } = Parameters.standard(2 ** 17);
    const only = (change) => ({ refreshes: 1, refreshShapes: [{ ...shape, ...change, count: 1 }] });
    for (const [change, pattern] of [
      [{ refreshes: plan.refreshes - 1 }, /do not add up/],
      [only({ to: plan.primes.length + 1 }), /more primes/],
      [{ ringDimension, primes: [...primes], ...only({ to: 20 }) }, /would not fit one message/],
      [{ refreshes: 2 ** 30, refreshShapes: [{ ...shape, count: 2 ** 30 }] }, /GB of refreshes/],
    ]) {
      expect(() => keys.refresher({ ...plan, ...change })).toThrow(
        expect.objectContaining(failure("UNSAFE_PLAN", pattern)),
      );
    }
  });

  test("a plan with refreshes for a one-shot request, before it sends anything", async () => {
    const routes = [];
    const planning = async (url) => {
      routes.push(url.pathname);
      return new Response(encodeFrame({ data: plan }), { headers: { "content-type": CONTENT_TYPE } });
    };
    const client = await connect({ ...ann, keys, fetch: planning });
    await refused(client.median([3, 0, 2, 3, 1], { refresh: "never" }), /was to be one-shot/);
    expect(routes).toEqual(["/v1/plan"]);
  });
});

describe("an engine", () => {
  const engine = new Engine({ threads: 2 });
  afterAll(() => engine.close());

  async function jobOf(subject) {
    const own = await engine.plan(subject.request);
    const job = {
      request: subject.request,
      keys: await collect(keys.evaluationKeys(own)),
      inputs: await collect(subject.encrypt(own, keys)),
    };
    return { job, plan: own, read: ({ result }) => subject.decrypt(own, keys, result) };
  }

  /** Starts the tiny job, and resolves once it waits for its last refresh. */
  async function stalled() {
    const [{ job, plan: own, read }, { reached, open, pass }] = [await jobOf(tiny), gate()];
    const answer = keys.refresher(own);
    const refresh = async (request) => {
      if (refreshRequestFormat.decode(request).sequence === own.roundTrips - 1) await pass();
      return answer(request);
    };
    const result = engine.evaluate(job, { refresh }).then(read);
    await Promise.race([reached, result]);
    return { result, resume: open };
  }

  test("refuses a job with refreshes that has no line to its key holder", async () => {
    await expect(engine.evaluate((await jobOf(tiny)).job)).rejects.toMatchObject(
      failure("INVALID_INPUT", /Pass the option refresh/),
    );
  });

  test("fails a job whose line brings a wrong reply, or throws", async () => {
    const { job, plan: own } = await jobOf(tiny);
    const misnumbered = async (request) =>
      refreshReplyFormat.encode({ ...refreshReplyFormat.decode(await keys.refresher(own)(request)), sequence: 7 });
    for (const [refresh, error] of [
      [async (request) => request, failure("INVALID_MESSAGE", /refresh reply/)],
      [misnumbered, failure("INVALID_MESSAGE", /another request/)],
      [() => Promise.reject(new Error("The line is down.")), { message: "The line is down." }],
    ]) {
      await expect(engine.evaluate(job, { refresh })).rejects.toMatchObject(error);
    }
  });

  test("runs a job in another ring while a key holder is slow, and then ends the slow job exactly", async () => {
    const temporary = ownTemporaryFolder();
    const [slow, ranks] = [await stalled(), await jobOf(question)];
    expect(ranks.plan.ringDimension).not.toBe(plan.ringDimension);
    expect(await ranks.read(await engine.evaluate(ranks.job))).toEqual([RANKS]);
    expect(temporary.files()).not.toEqual([]);
    slow.resume();
    expect(await slow.result).toEqual(MEDIAN);
    expect(temporary.files()).toEqual([]);
  });

  test("that closes cancels a parked job and a waiting one, and has deleted their files by then", async () => {
    const temporary = ownTemporaryFolder();
    const jobs = [await stalled(), await stalled()];
    const outcomes = Promise.all(jobs.map(({ result }) => result.catch(({ code }) => code)));
    expect(temporary.files()).not.toEqual([]);
    await engine.close();
    expect(temporary.files()).toEqual([]);
    expect(await outcomes).toEqual(["CANCELLED", "CANCELLED"]);
  });
});
