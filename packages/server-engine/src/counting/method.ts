import type { Context } from "../statistics/context.ts";
import { type Method, times } from "../statistics/method.ts";
import { countedField } from "./arrangement.ts";
import { type CountingBlueprint, needsRanks } from "./blueprint.ts";
import { bitScale, compareLowBits, compareWithLevels, isStrict, sharesLowBits } from "./comparison.ts";
import { holdsPadding, tally, weighSigns } from "./ranking.ts";
import { testLevels, total } from "./selection.ts";

export type CountingTask =
  | { readonly kind: "low bits" }
  | { readonly kind: "count"; readonly tile: number }
  | { readonly kind: "tally" | "total"; readonly demand: number };

function count(context: Context<CountingBlueprint>, tile: number): void {
  const verdict = compareWithLevels(context, tile);
  if (!isStrict(context.blueprint)) weighSigns(context, verdict, tile);
  testLevels(context, verdict, tile);
}

export const COUNTING: Method<CountingBlueprint, CountingTask> = {
  stages: (blueprint) => [
    sharesLowBits(blueprint) ? [{ kind: "low bits" }] : [],
    times<CountingTask>(blueprint.tiles, (tile) => ({ kind: "count", tile })),
    blueprint.demands.flatMap((wanted, demand): CountingTask[] =>
      needsRanks(wanted) ? [{ kind: "tally", demand }] : [],
    ),
    blueprint.demands.flatMap(({ blends }, demand): CountingTask[] =>
      blends.length > 0 ? [{ kind: "total", demand }] : [],
    ),
  ],
  signature(blueprint, task) {
    if (task.kind === "count") return String(holdsPadding(blueprint, task.tile));
    return task.kind === "low bits" ? "" : String(task.demand);
  },
  trace(context, task) {
    if (task.kind === "low bits") compareLowBits(context);
    else if (task.kind === "count") count(context, task.tile);
    else (task.kind === "tally" ? tally : total)(context, task.demand);
  },
  inputScale: bitScale,
  heldValues: ({ demands }) => 2 + demands.length,
  field: countedField,
};
