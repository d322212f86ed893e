// Each kind of damage that we can name, at each place where such bytes come in, and the code that it must get.
import { loadKernels, Parameters, packedBytes } from "@blindrank/ckks";
import { instructionSets, nativeLoader } from "@blindrank/ckks/native";
import { CONTENT_TYPE, decodeFrame, encodeFrame, randomId } from "@blindrank/shared-protocol";
import { connect, KeySet, openCollection, PublicKey, prepare } from "blindrank/client";
import { Engine } from "blindrank/engine";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../bench/src/collect.ts";
import { failure, question, RANKS, sha256, VALUES } from "./support/http.ts";
import { startPopulated } from "./support/populated.ts";
import { evaluate } from "./support/rig.ts";
import { hosted, stored } from "./support/specimens.ts";

const world = await startPopulated();
const { api, contributor, keys, plan, inputs, sent, blobs } = world;
const evaluationKeys = await collect(keys.evaluationKeys(plan));
const stranger = KeySet.generate();
afterAll(() => world.server.close());

/** A copy of a frame, after `change` has had its value, and the part of that which holds residues. */
function edited(frame, change) {
  const value = decodeFrame(new Uint8Array(frame));
  change(value.ciphertext ?? value.ciphertexts?.[0] ?? value, value);
  return encodeFrame(value);
}

/** Sets the last residue of the second limb, or of the only one. It is the top 30 bits of the limb's last word. */
function setResidue({ ringDimension, limbs, body }, excess) {
  const limb = limbs === 1 ? 0 : 1;
  const view = new DataView(body.buffer, body.byteOffset + packedBytes(ringDimension, limb + 1) - 4);
  const residue = Math.min(2 ** 30 - 1, Parameters.standard(ringDimension).primes[limb] + excess);
  view.setUint32(0, 4 * residue + (view.getUint8(0) & 3), true);
}

const edit = (change) => (frame) => edited(frame, change);
const atPrime = edit((part) => setResidue(part, 0));
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);

const FORM = [
  ["its last byte lost", (frame) => frame.subarray(0, -1), "INVALID_MESSAGE", /cut short/],
  ["a byte too many", (frame) => Buffer.concat([frame, Buffer.of(0)]), "INVALID_MESSAGE", /more bytes follow/],
  ["a header that claims 4 GB", (frame) => new Uint8Array(frame).fill(0xff, 8, 12), "INVALID_MESSAGE", /is over/],
  ["deep nesting", edit((part) => (part.more = nested(100))), "INVALID_MESSAGE", /nests too deeply/],
  ["a short body", edit((part) => (part.body = part.body.subarray(15))), "INVALID_MESSAGE", /size does not match/],
  ["a level that its body lacks", edit((part) => (part.spec ?? part).limbs++), "INVALID_MESSAGE", /size does not/],
  ["an unknown version", edit((_, value) => (value.version = 2)), "UNSUPPORTED_VERSION", /version 2/],
  ["an unknown frame", (frame) => new Uint8Array(frame).fill(2, 4, 5), "UNSUPPORTED_VERSION", /version 2/],
];
const RESIDUES = [
  ["a residue at its prime", atPrime, "INVALID_MESSAGE", /residue is not below its prime/],
  ["a residue above its prime", edit((part) => setResidue(part, Infinity)), "INVALID_MESSAGE", /residue is not below/],
];
function dropLimb(part) {
  part.body = new Uint8Array(part.body.length - part.body.length / part.limbs);
  part.limbs--;
}
const LEVEL = ["a lower level than the plan's", edit(dropLimb), "INVALID_MESSAGE", /another plan/];
const KEY_SET = ["another key set's id", edit((_, v) => (v.keySet = stranger.id)), "INVALID_MESSAGE", /of the key set/];
const CIPHERTEXT = [...FORM, ...RESIDUES, LEVEL, KEY_SET];

async function runJob(input) {
  const { error } = await api.evaluate(keys, inputs.with(-1, input));
  if (error) throw error;
}

async function createCollection(key) {
  const change = { id: randomId(), publicKey: await api.upload(key) };
  const charter = edited(sent("collections.create").charter, (value) => Object.assign(value, change));
  const [invitation, organiser] = [sha256(randomId()), sha256(randomId())];
  await api.call("collections.create", { charter, keySet: keys.id, invitation, organiser });
}

async function createDataset(input) {
  const change = { id: randomId(), inputs: sent("datasets.create").inputs.with(0, await api.upload(input)) };
  await api.call("datasets.create", { ...sent("datasets.create"), ...change });
}

async function contribute(input) {
  await contributor.call("collections.submit", {
    ...sent("collections.submit"),
    hash: await contributor.upload(input),
  });
}

const registerKey = async (key) => api.call("keys.register", { keySet: keys.id, hash: await api.upload(key) });
const publicKey = blobs.get(decodeFrame(sent("collections.create").charter).publicKey);
const smallestKey = evaluationKeys.reduce((least, key) => (key.length < least.length ? key : least));

describe.each([
  ["a job's ciphertext", inputs.at(-1), runJob, CIPHERTEXT],
  ["a dataset's ciphertext", blobs.get(sent("datasets.create").inputs[0]), createDataset, CIPHERTEXT],
  ["a contribution", blobs.get(sent("collections.submit").hash), contribute, CIPHERTEXT],
  ["an evaluation key", smallestKey, registerKey, [...FORM, KEY_SET]],
  ["a collection's public key", publicKey, createCollection, [...FORM, ...RESIDUES, LEVEL]],
  ["a public key in the SDK", publicKey, async (bytes) => PublicKey.fromBytes(bytes), [...FORM, ...RESIDUES]],
  ["a result", world.result, (bytes) => question.decrypt(plan, keys, bytes), [...FORM, ...RESIDUES]],
])("%s", (_, intact, give, faults) => {
  test.each(faults)("with %s is refused", async (_, spoil, code, pattern) => {
    await expect(give(spoil(intact))).rejects.toMatchObject(failure(code, pattern));
  });

  test("is taken when it is intact", () => give(intact));
});

test("an upload that claims a gigabyte is refused at its first byte", async () => {
  const chunk = { hash: sha256("x"), size: 1e9, offset: 0, bytes: Uint8Array.of(1) };
  for (const caller of [api, contributor]) {
    await expect(caller.call("blobs.put", chunk)).rejects.toMatchObject({ status: 413, code: "TOO_LARGE" });
  }
});

describe("a residue at its prime", () => {
  const TABLES_AND_BITS = ["buildTwiddles", "buildPermutation", "unpack"];
  const chain = Parameters.standard(2 ** 13);

  /** Rotates a ciphertext, and counts the calls of arithmetic kernels whose operand ends in the residue that was set. */
  async function sightings(load, spoilt, excess) {
    const [key, { ciphertext }] = ["evaluation-key", "ciphertext"].map((name) => decodeFrame(stored(name)));
    setResidue({ key, ciphertext }[spoilt], excess);
    let seen = 0;
    const watched = async (memory) => {
      const endsInIt = (block) =>
        new Uint32Array(memory.buffer)[block / 4 + chain.ringDimension - 1] === chain.primes[1] + excess;
      const watch = ([name, kernel]) => [
        name,
        (...numbers) => {
          if (!TABLES_AND_BITS.includes(name) && numbers.some(endsInIt)) seen++;
          return kernel(...numbers);
        },
      ];
      return Object.fromEntries(Object.entries(await load(memory)).map(watch));
    };
    const job = { inputs: [ciphertext], keys: [key], load: watched };
    const error = await evaluate(chain, job, (evaluator, x) => evaluator.rotate(x, 5)).then(
      () => undefined,
      ({ message }) => message,
    );
    return { seen, error };
  }

  describe.each([["wasm", loadKernels], ...instructionSets().map((set) => [set, nativeLoader(set)])])(
    "with the kernels for %s",
    (_, load) => {
      test.each(["ciphertext", "key"])("in a %s reaches no arithmetic, where one below it does", async (spoilt) => {
        expect(await sightings(load, spoilt, 0)).toEqual({ seen: 0, error: expect.stringContaining("not below") });
        expect(await sightings(load, spoilt, -1)).toEqual({ seen: 1, error: undefined });
      });
    },
  );

  test.each(["wasm", ...(instructionSets().length > 0 ? ["native"] : [])])(
    "is INVALID_MESSAGE from an engine with %s kernels, which goes on",
    async (kernels) => {
      const engine = new Engine({ threads: 2, kernels });
      onTestFinished(() => engine.close());
      const job = { request: question.request, keys: evaluationKeys, inputs };
      for (const change of [
        { keys: job.keys.with(0, atPrime(job.keys[0])) },
        { inputs: inputs.with(-1, atPrime(inputs.at(-1))) },
      ]) {
        await expect(engine.evaluate({ ...job, ...change })).rejects.toMatchObject(
          failure("INVALID_MESSAGE", /residue/),
        );
      }
      expect(await question.decrypt(plan, keys, (await engine.evaluate(job)).result)).toEqual([RANKS]);
    },
  );
});

describe("another key set", () => {
  test("is named by the engine, whether it made the ciphertext or one of the keys", async () => {
    const engine = new Engine({ threads: 1 });
    onTestFinished(() => engine.close());
    const job = { request: question.request, keys: evaluationKeys, inputs };
    const [key] = await collect(stranger.evaluationKeys(plan, plan.keys.slice(-1)));
    const foreign = await collect(question.encrypt(plan, stranger));
    for (const change of [{ inputs: foreign }, { keys: job.keys.with(-1, key) }]) {
      await expect(engine.evaluate({ ...job, ...change })).rejects.toMatchObject(
        failure("INVALID_MESSAGE", `key set ${stranger.id}, not of ${keys.id}`),
      );
    }
  });

  test("gives no numbers when its ciphertext does not say whose it is", async () => {
    const unnamed = (await api.encrypt(question, stranger)).map(edit((_, value) => delete value.keySet));
    const { job } = await api.evaluate(keys, unnamed);
    for (const reader of [keys, stranger]) {
      await expect(api.answer(reader, job)).rejects.toMatchObject({ code: "DECRYPTION_FAILED" });
    }
  });

  // Zero is a possible minimum, so all that stands between a wrong key and a number is the size of the noise.
  const minimum = prepare(VALUES, [{ type: "min" }]);
  const [{ ringDimension, limbs }] = decodeFrame(world.result).ciphertexts;
  const modulus = plan.primes.slice(0, limbs).reduce((product, prime) => product * prime);

  test.each([
    ["the true scale", undefined, "DECRYPTION_FAILED"],
    ["a scale just within the modulus", 0.99 * modulus, "DECRYPTION_FAILED"],
    ["a scale that would turn its noise into zeros", ringDimension * modulus, "INVALID_MESSAGE"],
  ])("reads no numbers from a result with %s", async (_, scale, code) => {
    const result = edited(world.result, (ciphertext, value) => {
      ciphertext.scale = scale ?? ciphertext.scale;
      value.answers = [[{ digits: 1, base: 16, slots: new Uint8Array(4) }]];
    });
    await expect(minimum.decrypt(plan, stranger, result)).rejects.toMatchObject({ code });
  });
});

test.each([0, -1, 1.5, 2_400_001, 2 ** 32, 1e300])(
  "a key file with %d iterations is refused before any is done",
  async (iterations) => {
    const derive = vi.spyOn(crypto.subtle, "deriveBits");
    onTestFinished(() => derive.mockRestore());
    const file = edited(stored("protected-key-set"), (value) => Object.assign(value, { iterations }));
    await expect(KeySet.unlock(file, hosted.passphrase)).rejects.toMatchObject(
      failure("INVALID_MESSAGE", /iterations/),
    );
    expect(derive).not.toHaveBeenCalled();
  },
);

describe("a hostile server's", () => {
  const replying = (body) => ({
    url: world.server.url,
    retrySeconds: 0,
    fetch: async () => new Response(body, { headers: { "content-type": CONTENT_TYPE } }),
  });

  test("layout of more digits than any value has is refused, in a plan and in a charter", async () => {
    const widened = (layout, ringDimension) => {
      const grid = { rows: 8, columns: ringDimension / 2 / 8 / 256, lanes: 256 };
      return { ...layout, ...grid, instances: 1, digitLanes: 256, period: 1, parts: 1 };
    };
    const input = { ...plan.input, layout: widened(plan.input.layout, plan.ringDimension) };
    expect(() => question.encrypt({ ...plan, input }, keys)).toThrow(/cannot hold the input/);

    const charter = edited(stored("charter"), ({ stored }) => {
      stored.layout = widened(stored.layout, stored.ringDimension);
    });
    const server = replying(encodeFrame({ data: { charter, entries: 0, closed: false, created: 0 } }));
    await expect(openCollection(hosted.link.replace(/\w+$/, sha256(charter)), server)).rejects.toMatchObject(
      failure("UNSAFE_PLAN", /cannot hold/),
    );
  });

  test("reply without end is dropped", async () => {
    const [megabyte, cancel] = [new Uint8Array(2 ** 20), vi.fn()];
    let megabytes = 0;
    const pull = (controller) => (megabytes++ < 100 ? controller.enqueue(megabyte) : controller.close());
    const client = await connect(replying(new ReadableStream({ pull, cancel })));
    await expect(client.plan(question)).rejects.toMatchObject(failure("INVALID_MESSAGE", /over \d+ bytes/));
    expect(megabytes).toBeLessThan(20);
    expect(cancel).toHaveBeenCalled();
  });
});

test("after all that, the server serves, and has had no fault of its own", async () => {
  expect(await world.client.rank(VALUES)).toEqual(RANKS);
  expect(world.faults).toEqual([]);
});
