// Every query on the longest input, in the simulator: under encryption some would take hours.
import type { Query } from "@blindrank/client-sdk";
import { categoriesCodec, numbersCodec } from "@blindrank/client-sdk/internal";
import { MAX_ONE_SHOT_LENGTH } from "@blindrank/shared-protocol";
import { isRight, plainMode } from "./reference.ts";
import { simulateCodec } from "./simulation.ts";
import { startTable, verdict } from "./table.ts";

/** Queries that share an ordering go together, since the comparisons take nearly all the time. */
const GROUPS: readonly (readonly Query[])[] = [
  [{ type: "rank" }],
  [
    { type: "rank", ties: "min" },
    { type: "rank", ties: "max" },
  ],
  [{ type: "rank", ties: "ordinal" }, { type: "sort" }, { type: "argsort" }],
  [{ type: "min" }, { type: "max" }, { type: "argmin" }, { type: "kth", k: 1000 }, { type: "mask", k: 1000 }],
  [{ type: "argmax" }, { type: "top", k: 10 }, { type: "median" }, { type: "quantile", q: [0.25, 0.75, 0.99] }],
];

export async function simulateLongest(all: readonly number[]): Promise<boolean> {
  const values = all.slice(0, MAX_ONE_SHOT_LENGTH);
  const print = startTable([
    `Queries on ${values.length} values`,
    "Ring, depth",
    "log2(QP)",
    "Worst slot error",
    "Answers",
  ]);
  let allRight = true;
  const report = (
    name: string,
    { plan, error }: Omit<Awaited<ReturnType<typeof simulateCodec>>, "answer">,
    right: boolean,
  ): void => {
    print([name, `2^${Math.log2(plan.ringDimension)}, ${plan.depth}`, plan.logQP, error.toFixed(3), verdict(right)]);
    allRight &&= right;
  };
  for (const queries of GROUPS) {
    const outcome = await simulateCodec(numbersCodec([values], queries, {}));
    const name = queries.map((query) => ("ties" in query ? `rank (${query.ties})` : query.type)).join(", ");
    report(
      name,
      outcome,
      queries.every((query, i) => isRight(values, query, outcome.answer[0][i])),
    );
  }
  const labels = values.map((value) => Math.abs(Math.round(100 * value)) % 101);
  const outcome = await simulateCodec(categoriesCodec(labels, {}));
  report("mode", outcome, outcome.answer === plainMode(labels));
  return allRight;
}
