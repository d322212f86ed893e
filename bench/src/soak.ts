// Many encrypted runs on the inputs that leave the least margin, with a look at how much was left.
import { type DeclaredFormat, type Group, KeySet, prepare, type Query, type Question } from "@blindrank/client-sdk";
import { checkPlan, holderOf } from "@blindrank/client-sdk/internal";
import { Engine } from "@blindrank/server-engine";
import { designRequest } from "@blindrank/server-engine/internal";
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
  readonly groups?: number;
  /** Where the planner would choose another. */
  readonly method?: string;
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
  { query: { type: "rank", ties: "ordinal" }, length: 128, levels: 2 ** 12, method: "pairs", share: 0.08 },
  { query: { type: "rank", ties: "max" }, length: 100, levels: 2 ** 32, method: "pairs", share: 0.08 },
  { query: { type: "median" }, length: 32, levels: 2 ** 24, method: "pairs", share: 0.06 },
  { query: { type: "argsort", descending: true }, length: 16, levels: 16, method: "pairs", share: 0.06 },
  { query: { type: "rank", ties: "ordinal" }, length: 1024, levels: 2 ** 16, method: "bitwise", share: 0.04 },
  // Its tiles all have one mask but for a rotation, so their rounding adds up.
  { query: { type: "rank" }, length: 3600, levels: 2 ** 12, method: "bitwise", share: 0.02 },
  { query: { type: "sort" }, length: 128, levels: 2 ** 16, method: "crossed", share: 0.06 },
];

/**
 * A selection's digits are cleaned, so its result shows next to no error. What can go wrong is the count behind each
 * digit. A histogram's result is such a count, under the same masks, so its error is held against the bound on those.
 */
const WIDE_TRIALS: readonly Trial[] = [
  { query: { type: "median" }, length: 1024, levels: 2 ** 24, share: 0.25 },
  { query: { type: "median" }, length: 16_385, levels: 2 ** 12, share: 0.15 },
  { query: { type: "max" }, length: 100, levels: 2 ** 32, share: 0.1 },
  { query: { type: "quantile", q: [0.25, 0.99] }, length: 1000, levels: 2 ** 8, groups: 4, share: 0.1 },
  { query: { type: "median" }, length: 8192, levels: 2 ** 8, groups: 8, share: 0.1 },
  { query: { type: "histogram", edges: [0] }, length: 16_384, levels: 2 ** 20 - 1, share: 0.15 },
  { query: { type: "histogram", edges: [0] }, length: 131_072, levels: 2 ** 12 - 1, share: 0.05 },
  { query: { type: "histogram", edges: [0] }, length: 8192, levels: 2 ** 8 - 1, groups: 8, share: 0.1 },
  { query: { type: "sort" }, length: 256, levels: 2 ** 20, method: "network", share: 0.04 },
  { query: { type: "rank" }, length: 256, levels: 2 ** 20, method: "network", share: 0.04 },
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

/** One run's question, and a check of its answer. */
function questionOf(
  trial: Trial,
  run: number,
  wide: boolean,
): { question: Question<unknown[]>; isExact: (answer: unknown) => boolean } {
  const values = hardInput(trial, run);
  // An edge on a value keeps the most of them in the running.
  const query = "edges" in trial.query ? { ...trial.query, edges: [values[0]] } : trial.query;
  const format: DeclaredFormat = { min: 0, max: trial.levels - 1, step: 1 };
  const options = {
    format,
    method: trial.method ?? (wide ? "radix" : "auto"),
    refresh: wide ? "auto" : "never",
  } as const;
  const { groups } = trial;
  if (!groups)
    return { question: prepare(values, [query], options), isExact: (answer) => isRight(values, query, answer) };
  // All but the last group have one value, so that the last has all the noise.
  const group = values.map((_, i) => Math.min(i, groups - 1));
  return {
    question: prepare(values, [query], { ...options, by: { group } }),
    isExact: (answer) =>
      (answer as Group<unknown>[]).every(({ value }, own) =>
        isRight(
          values.filter((_, i) => group[i] === own),
          query,
          value,
        ),
      ),
  };
}

async function soakTrial(
  engine: Engine,
  trial: Trial,
  runs: number,
  wide: boolean,
): Promise<{ wrong: number; worst: number; bound: number }> {
  const { request } = questionOf(trial, 0, wide).question;
  const plan = checkPlan(await engine.plan(request));
  let [wrong, worst] = [0, 0];
  for (let run = 0; run < runs; ) {
    const secret = KeySet.generate();
    const keys = await collect(secret.evaluationKeys(plan));
    for (const end = Math.min(runs, run + RUNS_PER_SECRET); run < end; run++) {
      const { question, isExact } = questionOf(trial, run, wide);
      const inputs = await collect(question.encrypt(plan, secret));
      const { result } = await engine.evaluate({ request, keys, inputs }, { refresh: secret.refresher(plan) });
      const slots = resultFormat
        .decode(result)
        .ciphertexts.map((ciphertext) => holderOf(secret).decrypt(plan.chain, ciphertext));
      worst = Math.max(worst, worstError(await Promise.all(slots)));
      const answers = await question.decrypt(plan, secret, result).catch(() => undefined);
      if (!answers || !isExact(answers[0])) wrong++;
    }
  }
  const bound = "edges" in trial.query ? Object(designRequest(request).config).distanceError : plan.errorBound;
  return { wrong, worst, bound };
}

/** `methods` keeps only the trials that name one of them. */
export async function soak(
  runs: number,
  threads: number,
  wide: boolean,
  methods?: readonly string[],
): Promise<boolean> {
  const engine = new Engine({ threads });
  const print = startTable(["Query", "Values", "Levels", "Runs", "Worst slot error", "Bound", "Answers"]);
  let right = true;
  for (const trial of wide ? WIDE_TRIALS : TRIALS) {
    if (methods && !methods.includes(trial.method ?? "")) continue;
    const count = Math.ceil(runs * trial.share);
    const { wrong, worst, bound } = await soakTrial(engine, trial, count, wide);
    const name = Object.entries(trial.query).flatMap(([key, value]) =>
      key === "edges" ? [] : value === true ? key : String(value),
    );
    print([
      [...name, trial.groups && `${trial.groups} groups`, trial.method && `by ${trial.method}`]
        .filter(Boolean)
        .join(", "),
      trial.length,
      `2^${Math.ceil(Math.log2(trial.levels))}`,
      count,
      worst < 0.001 ? worst.toExponential(0) : worst.toFixed(3),
      bound.toFixed(wide ? 3 : 2),
      verdict(wrong === 0),
    ]);
    right &&= wrong === 0 && worst <= bound;
  }
  await engine.close();
  return right;
}
