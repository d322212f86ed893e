// Lays a request out for counting, and gives each kind of answer a result of its own.
import type { RankedOutput, Run } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import { digitAt, type Field } from "../../circuit/fields.ts";
import type { ResultKind } from "../../gadgets/emit.ts";
import { indexNumeral, MAX_INDEX_BASE } from "../../gadgets/pick.ts";
import { powerOfTwoAbove, slotAt } from "../../matrix/grid.ts";
import { rankFactor, rankOffset, sameOrdering } from "../../query/ordering.ts";
import { orderingsOf } from "../../query/outputs.ts";
import { type Problem, rankedOutputs } from "../../query/problem.ts";
import type { Blend, CountingJob, Demand } from "./config.ts";

function ranksOf({ first, count, blend }: Run): number[] {
  return blend ? [first] : times(count, (i) => first + i);
}

function blendFor<Found extends Omit<Blend, "ranks">>(blends: readonly Found[], { blend }: Run): Found | undefined {
  const [own, upward] = blend ?? [1, 0];
  return blends.find((other) => other.own === own && other.upward === upward);
}

function demandsOf(outputs: readonly RankedOutput[], indexDigits: number, results: ResultKind[]): Demand[] {
  const open = (kind: ResultKind): number => results.push(kind) - 1;
  return orderingsOf(outputs).map((ordering) => {
    const own = outputs.filter((output) => sameOrdering(output.ordering, ordering));
    const blends: (Blend & { ranks: number[] })[] = [];
    for (const { run } of own.filter((output) => output.kind === "value")) {
      const [weight, upward] = run.blend ?? [1, 0];
      const known = blendFor(blends, run);
      if (known) known.ranks = [...new Set([...known.ranks, ...ranksOf(run)])];
      else blends.push({ own: weight, upward, ranks: ranksOf(run), result: open("counts") });
    }
    return {
      ...ordering,
      blends,
      ranksResult: own.some(({ kind }) => kind === "ranks") ? open("ranks") : undefined,
      firstResults: times(own.some(({ kind }) => kind === "index") ? indexDigits : 0, () => open("picks")),
    };
  });
}

/** Counting the equal values that come later needs as many empty rows as values, since rotations are cyclic. */
export function rowsFor(problem: Problem): number {
  const countsLater = rankedOutputs(problem).some(
    ({ kind, ordering }) => kind !== "value" && ordering.ties === "ordinal",
  );
  return powerOfTwoAbove(problem.count) * (countsLater ? 2 : 1);
}

/** Undefined if the values do not fit so many slots. */
export function layOutCounting(problem: Problem, slots: number): CountingJob | undefined {
  const { input } = problem.request;
  const rows = rowsFor(problem);
  const room = slots / rows;
  if (input.kind !== "numbers" || room < 1) return undefined;
  const { length: count, levels, batch } = input;
  const numeral = indexNumeral(count, MAX_INDEX_BASE);
  const results: ResultKind[] = [];
  const demands = demandsOf(rankedOutputs(problem), numeral.indexDigits, results);

  const instances = Math.min(room, powerOfTwoAbove(batch));
  const columns = Math.min(room / instances, powerOfTwoAbove(levels));
  const grid = { rows, columns, lanes: room / columns };
  const parts = Math.ceil(Math.log2(levels));
  const groups = Math.ceil(batch / instances);
  return {
    ...numeral,
    source: { kind: "numbers" },
    grid,
    layout: { version: 1, ...grid, instances, digitLanes: 1, period: 1, parts, groups, base: 2 },
    count,
    instances: Math.min(instances, batch),
    digitParts: parts,
    tiles: Math.ceil(levels / columns),
    demands,
    results,
  };
}

/** Every answer lies in the first column: a rank in its value's row, and the value at rank k in row k − 1. */
export function countedField(job: CountingJob, output: RankedOutput): Field {
  const [demand] = job.demands.filter((other) => sameOrdering(other, output.ordering));
  const field = (results: readonly number[], rows: readonly number[], offset: number, base = 1): Field => ({
    digits: results.length,
    base,
    items: rows.map(
      (row) => (instance) =>
        results.map((result) => digitAt(job, { result, shift: 0 }, slotAt(job.grid, row, 0, instance), offset)),
    ),
  });
  if (output.kind === "ranks") {
    const rows = times(job.count, (row) => row);
    return field([demand.ranksResult as number], rows, rankFactor(demand) * rankOffset(job.count, demand));
  }
  if (output.kind !== "value") return field(demand.firstResults, [0], Math.floor(job.indexBase / 2), job.indexBase);
  const { own, upward, result } = blendFor(demand.blends, output.run) as Blend;
  const rows = ranksOf(output.run).map((rank) => rank - 1);
  return field([result], output.reversed ? rows.reverse() : rows, ((own + upward) * job.tiles * job.grid.columns) / 2);
}
