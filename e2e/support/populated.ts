// A server that holds one of everything, with the valid bytes that put it there.
import { decodeFrame } from "@blindrank/shared-protocol";
import { connect, KeySet, openCollection } from "blindrank/client";
import { startServer } from "blindrank/server";
import { apiOf, question, sha256, VALUES } from "./http.ts";

export async function startPopulated() {
  const faults = [];
  const server = await startServer({ port: 0, threads: 1, requestsPerMinute: 1e9, onError: (e) => faults.push(e) });
  /** The SDK's latest call of each route, and the blobs that it has sent. */
  const [calls, blobs] = [new Map(), new Map()];
  const watched = async (url, init) => {
    const response = await fetch(url, init);
    const [route, input] = [url.pathname.split("/").at(-1), decodeFrame(init.body)];
    calls.set(route, { input, reply: new Uint8Array(await response.clone().arrayBuffer()) });
    if (route === "blobs.put" && input.bytes.length === input.size) blobs.set(sha256(input.bytes), input.bytes);
    return response;
  };

  const keys = KeySet.generate();
  const client = await connect({ ...server, keys, fetch: watched });
  const format = { min: 0, max: 1, step: 1 };
  const dataset = await client.datasets.put([1, 0], { allow: ["rank"], name: "Made up", format });
  const { id, link } = await client.collections.create({ format, capacity: 3, minimum: 1, allow: [{ type: "rank" }] });
  const collection = await openCollection(link, { fetch: watched });
  await collection.submit(0);
  const { receipt } = await collection.submit(1, { label: "Bidder 2" });
  await Promise.all([client.datasets.list(), client.collections.list(), client.rank(VALUES)]);

  const [api, contributor] = [server.token, link.split(/[#.]/).at(-2)].map((token) => apiOf({ ...server, token }));
  const sent = (route) => calls.get(route).input;
  const inputs = sent("jobs.submit").inputs.map((hash) => blobs.get(hash));
  const { job } = await api.evaluate(keys, inputs);
  const plan = await api.call("plan", { request: question.request });
  const held = { dataset, collection: id, link, receipt, job, plan, inputs, result: await api.result(job) };
  return { server, faults, keys, client, api, contributor, calls, sent, blobs, ...held };
}
