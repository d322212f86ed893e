// Where the evaluation of a sort spends its time.
import type { Kernels } from "@blindrank/ckks";
import { instructionSets } from "@blindrank/ckks/native";
import { KeySet, prepare } from "@blindrank/client-sdk";
import { Engine } from "@blindrank/server-engine";
import { startKernelClock } from "@blindrank/server-engine/internal";
import { collect } from "./collect.ts";
import { isRight } from "./reference.ts";
import { startTable, verdict } from "./table.ts";
import { tuneAsCommand } from "./tuning.ts";

const LENGTH = 128;
const SORT = { type: "sort" } as const;
/** After the first run, which expands the keys and is left out. The quickest counts. */
const WARM_RUNS = 2;
const PROFILED: readonly (keyof Kernels)[] = [
  "ntt",
  "inverseNtt",
  "combineRows",
  "sumProducts",
  "roundFractions",
  "add",
  "multiply",
  "permute",
  "buildPermutation",
  "unpack",
  "keepBelow",
];

interface Profile {
  readonly seconds: number;
  /** Of the time of all threads, for each of `PROFILED`. */
  readonly shares: number[];
  readonly right: boolean;
}

async function profile(kernels: "wasm" | "native", values: number[], threads: number): Promise<Profile> {
  const readClock = startKernelClock(PROFILED);
  const engine = new Engine({ threads, kernels });
  try {
    const [keySet, question] = [KeySet.generate(), prepare(values, [SORT])];
    const { request } = question;
    const plan = await engine.plan(request);
    const keys = await collect(keySet.evaluationKeys(plan));
    const job = { request, keys, inputs: await collect(question.encrypt(plan, keySet)) };
    const runs: Profile[] = [];
    while (runs.length <= WARM_RUNS) {
      const { result, seconds } = await engine.evaluate(job);
      const shares = readClock().map((spent) => spent / seconds / threads);
      const [sorted] = await question.decrypt(plan, keySet, result);
      runs.push({ seconds, shares, right: isRight(values, SORT, sorted) });
    }
    const [quickest] = runs.slice(1).sort((a, b) => a.seconds - b.seconds);
    return { ...quickest, right: runs.every(({ right }) => right) };
  } finally {
    await engine.close();
  }
}

export async function profileSort(values: readonly number[], threads: number): Promise<boolean> {
  if (values.length < LENGTH) throw new Error(`--profile needs ${LENGTH} values, and the input has ${values.length}.`);
  const kinds = instructionSets().length > 0 ? (["wasm", "native"] as const) : (["wasm"] as const);
  const profiles: Profile[] = [];
  for (const kind of kinds) profiles.push(await profile(kind, values.slice(0, LENGTH), threads));
  // Last, since it cannot be undone.
  await tuneAsCommand();
  const tuned = kinds[kinds.length - 1];
  profiles.push(await profile(tuned, values.slice(0, LENGTH), threads));

  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const print = startTable([
    `Sort ${LENGTH}, warm, ${threads} threads`,
    ...kinds,
    `${tuned}, V8 as in blindrank serve`,
  ]);
  for (const [i, name] of PROFILED.entries())
    print([`\`${name}\``, ...profiles.map(({ shares }) => percent(shares[i]))]);
  print(["JavaScript and waiting", ...profiles.map(({ shares }) => percent(shares.reduce((rest, x) => rest - x, 1)))]);
  print(["Evaluate, s", ...profiles.map(({ seconds }) => seconds.toFixed(2))]);
  print(["Answer", ...profiles.map(({ right }) => verdict(right))]);
  return profiles.every(({ right }) => right);
}
