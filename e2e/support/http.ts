// A server's routes, called one by one and without the SDK's retries.
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CHUNK_BYTES, CONTENT_TYPE, decodeFrame, download, encodeFrame } from "@blindrank/shared-protocol";
import { prepare } from "blindrank/client";
import { startServer } from "blindrank/server";
import { expect, onTestFinished } from "vitest";
import { collect } from "../../bench/src/collect.ts";
import { ROOT } from "./processes.ts";

export const CLI = join(ROOT, "apps/cli/bin/blindrank.js");
export const VALUES = [50, 10, 20, 20, 40];
export const RANKS = [5, 1, 2.5, 2.5, 4];
export const question = prepare(VALUES, [{ type: "rank" }]);

export const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** An empty folder, for one test. */
export function ownFolder() {
  const folder = mkdtempSync(join(tmpdir(), "server-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A server in this process, for one test. */
export async function ownServer(options) {
  const own = await startServer({ port: 0, threads: 1, ...options });
  onTestFinished(() => own.close());
  return own;
}

/** The lines of a server's log. */
export function logOf(stderr) {
  return stderr
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

export function apiOf({ url, token }) {
  const { request } = question;

  function send(path, init) {
    const authorization = token === undefined ? {} : { authorization: `Bearer ${token}` };
    const headers = { "content-type": CONTENT_TYPE, ...authorization, ...init?.headers };
    return fetch(url + path, { method: "POST", ...init, headers });
  }

  const read = async (response) => ({
    status: response.status,
    ...decodeFrame(new Uint8Array(await response.arrayBuffer())),
  });

  async function call(route, input) {
    const response = await send(`/v1/${route}`, { body: encodeFrame(input) });
    const { status, data, error } = await read(response);
    if (error) throw Object.assign(new Error(error.message), { status, headers: response.headers, ...error });
    return data;
  }

  /** Sends bytes [from, to) of a blob, and answers how many the server holds. */
  async function put(blob, from = 0, to = blob.length) {
    const chunk = { hash: sha256(blob), size: blob.length, offset: from, bytes: blob.subarray(from, to) };
    return (await call("blobs.put", chunk)).received;
  }

  async function upload(blob) {
    for (let at = 0; at < blob.length; ) at = await put(blob, at, at + CHUNK_BYTES);
    return sha256(blob);
  }

  /** For the usual question: all of its keys, or just these. */
  async function uploadKeys(keys, specs) {
    const plan = await call("plan", { request });
    for await (const key of keys.evaluationKeys(plan, specs ?? plan.keys)) {
      await call("keys.register", { keySet: keys.id, hash: await upload(key) });
    }
  }

  async function missingKeys(keys) {
    return call("keys.missing", { keySet: keys.id, ...(await call("plan", { request })) });
  }

  async function encrypt(subject, keys) {
    return collect(subject.encrypt(await call("plan", { request: subject.request }), keys));
  }

  /** Submits the usual request with these ciphertexts. */
  async function submit(keys, ciphertexts) {
    const inputs = await Promise.all(ciphertexts.map(upload));
    return (await call("jobs.submit", { request, keySet: keys.id, inputs })).job;
  }

  async function wait(job) {
    for (;;) {
      const status = await call("jobs.status", { job, waitMs: 30_000 });
      if (status.state === "done" || status.state === "failed") return status;
    }
  }

  async function evaluate(keys, ciphertexts) {
    const job = await submit(keys, ciphertexts);
    return { job, ...(await wait(job)) };
  }

  const http = async (path, init) => read(await send(path, init));
  const result = (job) => download((offset) => call("jobs.result", { job, offset }));
  const answer = async (keys, job) => question.decrypt(await call("plan", { request }), keys, await result(job));
  return { send, http, call, put, upload, uploadKeys, missingKeys, encrypt, submit, wait, evaluate, result, answer };
}
