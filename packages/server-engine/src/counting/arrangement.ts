// Lays a request out for counting, and gives each kind of answer a result of its own.
import type { CheckedRequest } from "@blindrank/shared-protocol";
import { powerOfTwoAbove, slotAt } from "../matrix/grid.ts";
import { digitAt, type Field } from "../statistics/answers.ts";
import { type ResultKind, rankFactor, rankOffset, sameOrdering } from "../statistics/frame.ts";
import { times } from "../statistics/method.ts";
import { indexNumeral, MAX_INDEX_BASE } from "../statistics/positions.ts";
import { orderingsOf, type Run, type Wish } from "../statistics/wishes.ts";
import { type Blend, type CountingJob, type Demand, needsRanks } from "./blueprint.ts";

/** With more levels than this for each value, and more than one tile of them, comparing pairs is far cheaper. */
const MAX_LEVELS_PER_VALUE = 16;

/** Counting finds the values at any ranks, but of positions only the first. */
function canCount(wish: Wish): boolean {
  return wish.kind === "index" ? wish.run.first === 1 && wish.run.count === 1 : wish.kind !== "mask";
}

function ranksOf({ first, count, blend }: Run): number[] {
  return blend ? [first] : times(count, (i) => first + i);
}

function blendFor<Found extends Omit<Blend, "ranks">>(blends: readonly Found[], { blend }: Run): Found | undefined {
  const [own, upward] = blend ?? [1, 0];
  return blends.find((other) => other.own === own && other.upward === upward);
}

function demandsOf(wishes: readonly Wish[], indexDigits: number, results: ResultKind[]): Demand[] {
  const open = (kind: ResultKind): number => results.push(kind) - 1;
  return orderingsOf(wishes).map((ordering) => {
    const own = wishes.filter((wish) => sameOrdering(wish.ordering, ordering));
    const blends: (Blend & { ranks: number[] })[] = [];
    for (const { run } of own.filter((wish) => wish.kind === "value")) {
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

/** Undefined if counting cannot answer these wishes in so many slots, or has no chance of being the cheapest. */
export function arrangeCounting(
  { input }: CheckedRequest,
  wishes: readonly Wish[],
  slots: number,
): CountingJob | undefined {
  if (input.kind !== "numbers" || input.levels < 2 || !wishes.every(canCount)) return undefined;
  const { length: count, levels, batch } = input;
  const numeral = indexNumeral(count, MAX_INDEX_BASE);
  const results: ResultKind[] = [];
  const demands = demandsOf(wishes, numeral.indexDigits, results);
  // Counting the equal values that come later needs as many empty rows, since rotations are cyclic.
  const countsLater = demands.some((demand) => needsRanks(demand) && demand.ties === "ordinal");
  const rows = powerOfTwoAbove(count) * (countsLater ? 2 : 1);
  const room = slots / rows;
  if (room < 1 || levels > Math.max(room, MAX_LEVELS_PER_VALUE * count)) return undefined;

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
export function countedField(job: CountingJob, wish: Wish): Field {
  const [demand] = job.demands.filter((other) => sameOrdering(other, wish.ordering));
  const field = (results: readonly number[], rows: readonly number[], offset: number, base = 1): Field => ({
    digits: results.length,
    base,
    items: rows.map(
      (row) => (instance) =>
        results.map((result) => digitAt(job, { result, shift: 0 }, slotAt(job.grid, row, 0, instance), offset)),
    ),
  });
  if (wish.kind === "ranks") {
    const rows = times(job.count, (row) => row);
    return field([demand.ranksResult as number], rows, rankFactor(demand) * rankOffset(job.count, demand));
  }
  if (wish.kind !== "value") return field(demand.firstResults, [0], Math.floor(job.indexBase / 2), job.indexBase);
  const { own, upward, result } = blendFor(demand.blends, wish.run) as Blend;
  const rows = ranksOf(wish.run).map((rank) => rank - 1);
  return field([result], wish.reversed ? rows.reverse() : rows, ((own + upward) * job.tiles * job.grid.columns) / 2);
}
