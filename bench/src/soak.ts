// Many encrypted runs on the inputs that leave the least margin, with a look at how much was left.
import { type DeclaredFormat, KeySet, prepare, type Query } from "@blindrank/client-sdk";
import { checkPlan, holderOf } from "@blindrank/client-sdk/internal";
import { Engine } from "@blindrank/server-engine";
import { resultFormat } from "@blindrank/shared-protocol";
import { collect } from "./collect.ts";
import { madeUp } from "./inputs.ts";
import { isRight } from "./reference.ts";
import { worstError } from "./simulation.ts";
import { startTable, verdict } from "./table.ts";

interface Trial {
  readonly query: Query;
  readonly length: number;
  readonly levels: number;
  /** Of the runs; quick trials get more. */
  readonly share: number;
}

const TRIALS: readonly Trial[] = [
  { query: { type: "rank" }, length: 256, levels: 128, share: 0.2 },
  { query: { type: "rank", ties: "ordinal" }, length: 2000, levels: 16, share: 0.08 },
  { query: { type: "sort" }, length: 128, levels: 128, share: 0.2 },
  { query: { type: "min" }, length: 128, levels: 128, share: 0.08 },
  { query: { type: "median" }, length: 200, levels: 128, share: 0.08 },
  { query: { type: "argmax" }, length: 100, levels: 128, share: 0.08 },
  { query: { type: "rank", ties: "ordinal" }, length: 128, levels: 2 ** 12, share: 0.08 },
  { query: { type: "rank", ties: "max" }, length: 100, levels: 2 ** 32, share: 0.08 },
  { query: { type: "median" }, length: 32, levels: 2 ** 24, share: 0.06 },
  { query: { type: "argsort", descending: true }, length: 16, levels: 16, share: 0.06 },
];

/** In turn: all equal, all one step apart, only the two extremes, and two neighbours at the top. */
function hardInput({ length, levels }: Trial, run: number): number[] {
  const [start] = madeUp(1, levels, run + 1);
  const coins = madeUp(length, 2, run + 1);
  const kinds = [
    (): number => start,
    (i: number): number => (start + i) % levels,
    (i: number): number => coins[i] * (levels - 1),
    (i: number): number => levels - 1 - coins[i],
  ];
  return Array.from({ length }, (_, i) => kinds[run % kinds.length](i));
}

/** Noise depends on the secret too, so it changes now and then. */
const RUNS_PER_SECRET = 16;

async function soakTrial(
  engine: Engine,
  trial: Trial,
  runs: number,
): Promise<{ wrong: number; worst: number; bound: number }> {
  const format: DeclaredFormat = { min: 0, max: trial.levels - 1, step: 1 };
  const { request } = prepare(hardInput(trial, 0), [trial.query], { format });
  const plan = checkPlan(await engine.plan(request));
  let [wrong, worst] = [0, 0];
  for (let run = 0; run < runs; ) {
    const secret = KeySet.generate();
    const keys = await collect(secret.evaluationKeys(plan));
    for (const end = Math.min(runs, run + RUNS_PER_SECRET); run < end; run++) {
      const values = hardInput(trial, run);
      const question = prepare(values, [trial.query], { format });
      const { result } = await engine.evaluate({
        request,
        keys,
        inputs: await collect(question.encrypt(plan, secret)),
      });
      const slots = resultFormat
        .decode(result)
        .ciphertexts.map((ciphertext) => holderOf(secret).decrypt(plan.chain, ciphertext));
      worst = Math.max(worst, worstError(await Promise.all(slots)));
      const answers = await question.decrypt(plan, secret, result).catch(() => undefined);
      if (!answers || !isRight(values, trial.query, answers[0])) wrong++;
    }
  }
  return { wrong, worst, bound: plan.errorBound };
}

export async function soak(runs: number, threads: number): Promise<boolean> {
  const engine = new Engine({ threads });
  const print = startTable(["Query", "Values", "Levels", "Runs", "Worst slot error", "Plan's bound", "Answers"]);
  let right = true;
  for (const trial of TRIALS) {
    const count = Math.ceil(runs * trial.share);
    const { wrong, worst, bound } = await soakTrial(engine, trial, count);
    const name = Object.entries(trial.query).map(([key, value]) => (value === true ? key : value));
    print([
      name.join(", "),
      trial.length,
      `2^${Math.log2(trial.levels)}`,
      count,
      worst.toFixed(3),
      bound.toFixed(2),
      verdict(wrong === 0),
    ]);
    right &&= wrong === 0 && worst <= bound;
  }
  await engine.close();
  return right;
}
