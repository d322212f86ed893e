// Requests of every kind, and what their plans come to: the method, the parameters, the keys, and where the answer lies.
import { createHash } from "node:crypto";
import {
  collectionRequest,
  compileModel,
  datasetRequest,
  describe,
  designRequest,
  execute,
  scheduleOf,
} from "@blindrank/server-engine/internal";
import { checkRequest, checkRules, storedOf } from "@blindrank/shared-protocol";

const HOST = { threads: 2, memoryBytes: 2 ** 31, unitSeconds: 1e-4 };
const MODELS = {
  linear: { kind: "linear", weights: [0, 1, 2].map((x) => [x, 1 - x, 0.5]), range: { min: -1, max: 1 } },
  distance: { kind: "distance", points: [0, 1, 2, 3, 4].map((x) => Array(40).fill(x)), range: { min: 0, max: 4 } },
};

const digest = (value) => createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);

function designOf({ request, dataset, queries, rules, entries }) {
  if (request) {
    const { model } = request.input;
    return designRequest(checkRequest(request), model && compileModel(model, MODELS[model]));
  }
  const first = designRequest(dataset ? datasetRequest(dataset) : collectionRequest(checkRules(rules), rules.capacity));
  const stored = storedOf(describe(first, HOST));
  if (queries) {
    return designRequest({
      ...checkRequest({ input: dataset.input, queries }),
      storage: { contributed: false, stored },
    });
  }
  return entries ? designRequest(collectionRequest(checkRules(rules), entries, stored)) : first;
}

/** The slots of every answer, from a run of the scheduler that computes nothing. */
async function placesOf(design) {
  const nothing = async () => {};
  const idle = { begin: nothing, load: nothing, run: async ({ length }) => length, unload: nothing, forget: nothing };
  const { answers } = await execute(scheduleOf(design), idle);
  return answers.map((fields) => fields.map(({ digits, base, slots }) => [digits, base, [...slots]]));
}

/** Rounded, so that the last bits of a sine or a logarithm do not count. */
const rounded = (value) =>
  JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "number" ? Number(item.toPrecision(12)) : item)));

async function summaryOf(design) {
  const { ringDimension, primes, depth, keys, input, bytes, seconds } = describe(design, HOST);
  return rounded({
    method: design.config.method,
    ringDimension,
    primes: primes.length,
    depth,
    input: [input.limbs, input.scale, Object.values(input.layout).join(" ")],
    keys: [keys.length, digest(keys)],
    bytes: [bytes.keys, bytes.input, bytes.result, bytes.memory],
    seconds,
    answers: digest(await placesOf(design)),
  });
}

export async function recordOf(subject) {
  try {
    return await summaryOf(designOf(subject));
  } catch (error) {
    if (error.code !== "TOO_LARGE") throw error;
    return { refused: error.code };
  }
}
