// The median of many separate contributions, and a look at every slot of its result.
import { connect, KeySet, openCollection } from "@blindrank/client-sdk";
import { checkPlan, holderOf, organiserToken } from "@blindrank/client-sdk/internal";
import { createCall, download, resultFormat } from "@blindrank/shared-protocol";
import { madeUp } from "./inputs.ts";
import { plainAnswer } from "./reference.ts";
import { Site } from "./site.ts";
import { megabytes, startTable, verdict } from "./table.ts";

const FORMAT = { min: 0, max: 1_000_000, step: 1 };
const MEDIAN = { type: "median" } as const;

/** One after another, each fetching the rules and the public key anew. Bytes are those of the HTTP bodies. */
async function contribute(link: string, values: readonly number[]): Promise<Record<"seconds" | "up" | "down", number>> {
  const [plainFetch, start] = [globalThis.fetch, performance.now()];
  let [up, down] = [0, 0];
  // The SDK does not stream to a `fetch` given as an option, so that would time another path than users take.
  globalThis.fetch = async (url, init) => {
    const response = await plainFetch(url, init);
    // A large body is a stream, which declares its length.
    up +=
      init?.body instanceof Uint8Array ? init.body.length : Number(new Headers(init?.headers).get("content-length"));
    down += Number(response.headers.get("content-length"));
    return response;
  };
  try {
    for (const value of values) await (await openCollection(link)).submit(value);
    return { seconds: (performance.now() - start) / 1000, up, down };
  } finally {
    globalThis.fetch = plainFetch;
  }
}

/** The stored result as the organiser could decrypt it: how many numbers it names, and the slots outside them. */
async function inspect(url: string, keys: KeySet, id: string): Promise<{ numbers: number; others: number[] }> {
  const call = createCall({ url, token: await organiserToken(keys, id) });
  const { job = "" } = await call("collections.close", { id });
  const { chain } = checkPlan(await call("plan", { collection: id }));
  const { ciphertexts, answers } = resultFormat.decode(
    await download((offset) => call("jobs.result", { job, offset })),
  );
  const slots = await Promise.all(ciphertexts.map((ciphertext) => holderOf(keys).decrypt(chain, ciphertext)));
  const places = answers.flat().map((field) => [...new Uint32Array(Uint8Array.from(field.slots).buffer)]);
  const named = new Set(places.flat());
  return {
    numbers: answers.flat().reduce((sum, { digits }, i) => sum + places[i].length / digits, 0),
    others: slots.flatMap((part) => [...part]).filter((_, slot) => !named.has(slot)),
  };
}

export function benchmarkCollection(size: number, threads: number): Promise<boolean> {
  return Site.use(async (site) => {
    const [values, keys] = [madeUp(size, FORMAT.max + 1), KeySet.generate()];
    const { endpoint, usage } = await site.startServer(threads);
    const client = await connect({ ...endpoint, keys });
    const { id, link } = await client.collections.create({ format: FORMAT, capacity: size, allow: [MEDIAN] });
    const sent = await contribute(link, values);
    const { result, seconds, bytes } = await (await openCollection(link)).run(keys, [MEDIAN]);
    const peak = (await usage()).peakBytes;
    const { numbers, others } = await inspect(endpoint.url, keys, id);
    const largest = others.reduce((most, slot) => Math.max(most, Math.abs(slot)), 0);
    const [right, bare] = [result[0] === plainAnswer(values, MEDIAN), numbers === 1 && largest < 0.5];

    console.log(`\nThe median of ${size} contributions up to ${FORMAT.max.toLocaleString("en")}; ${threads} threads`);
    const print = startTable(["Measure", "Value"]);
    print(["One contribution, s", (sent.seconds / size).toFixed(2)]);
    print(["One contribution, MB sent", megabytes(sent.up / size)]);
    print(["One contribution, MB fetched", megabytes(sent.down / size)]);
    print(["Keygen, s", seconds.keygen.toFixed(1)]);
    print(["Keys, MB", megabytes(bytes.keys)]);
    print(["Evaluate, s", seconds.evaluate.toFixed(1)]);
    print(["Server peak, MB", megabytes(peak)]);
    print(["Median", `${result[0]}, ${verdict(right)}`]);
    print(["Numbers in the result", numbers]);
    print([`Largest of the other ${others.length} slots`, largest.toFixed(3)]);
    print(["Only the answer, after rounding", bare ? "yes" : "NO"]);
    return right && bare;
  });
}
