// Every query, in terms of three things: the ranks of an ordering, and the values or positions at some of its ranks.
import { type CheckedQuery, type CheckedRequest, quantilePositions } from "@blindrank/shared-protocol";
import { type Ordering, sameOrdering } from "./frame.ts";

/** Consecutive ranks of an ordering. */
export interface Run {
  readonly first: number;
  readonly count: number;
  /** For a run of two: the whole weights with which its values merge into one. */
  readonly blend?: readonly [number, number];
}

/** One field of an answer. */
export type Wish =
  | { readonly kind: "ranks"; readonly ordering: Ordering }
  | { readonly kind: "mask"; readonly ordering: Ordering; readonly run: Run }
  | { readonly kind: "index"; readonly ordering: Ordering; readonly run: Run }
  | { readonly kind: "value"; readonly ordering: Ordering; readonly run: Run; readonly reversed?: boolean };

export function orderingsOf(wishes: readonly Wish[]): Ordering[] {
  return wishes.map(({ ordering }) => ordering).filter((a, i, all) => all.findIndex((b) => sameOrdering(a, b)) === i);
}

function stable(descending: boolean): Ordering {
  return { ties: "ordinal", descending };
}

function one(first: number): Run {
  return { first, count: 1 };
}

function quantileWishes(query: CheckedQuery, length: number, levels: number): Wish[] {
  return quantilePositions(query, length, levels).map(({ lower, numerator, denominator, form }) => {
    const blend = form === "blend" ? ([Number(denominator - numerator), Number(numerator)] as const) : undefined;
    return { kind: "value", ordering: stable(false), run: { first: lower, count: form === "single" ? 1 : 2, blend } };
  });
}

function wishesOfQuery(query: CheckedQuery, length: number, levels: number): Wish[] {
  switch (query.type) {
    case "rank":
      return [{ kind: "ranks", ordering: { ties: query.ties, descending: query.descending } }];
    case "sort":
    case "argsort": {
      const kind = query.type === "sort" ? "value" : "index";
      return [{ kind, ordering: stable(query.descending), run: { first: 1, count: length } }];
    }
    case "min":
    case "max":
      return [{ kind: "value", ordering: stable(query.type === "max"), run: one(1) }];
    case "kth":
    case "mask":
      return [{ kind: query.type === "kth" ? "value" : "mask", ordering: stable(query.descending), run: one(query.k) }];
    case "argmin":
    case "argmax":
    case "mode":
      return [{ kind: "index", ordering: stable(query.type !== "argmin"), run: one(1) }];
    case "top":
      return (["index", "value"] as const).map((kind) => ({
        kind,
        ordering: stable(true),
        run: { first: 1, count: query.k },
      }));
    case "median":
    case "quantile":
      return quantileWishes(query, length, levels);
  }
}

/** Values are the same from either end, so a wish for them can use an ordering that runs the other way. */
function turned(wish: Wish & { kind: "value" }, length: number): Wish {
  const { first, count, blend } = wish.run;
  const run = { first: length + 2 - first - count, count, blend: blend && ([blend[1], blend[0]] as const) };
  return { kind: "value", ordering: stable(!wish.ordering.descending), run, reversed: true };
}

/** For each query, its fields. `length` is the number of values that are ranked. */
export function wishesOf({ input, queries }: CheckedRequest, length: number): Wish[][] {
  if (input.kind === "samples") {
    // Scores may be too close to call. Under `min`, the best one still has rank 1, and its mask still has a 1.
    const [query] = queries;
    const ordering = {
      ties: "min",
      descending: query.type === "rank" ? query.descending : query.type === "argmax",
    } as const;
    return [[query.type === "rank" ? { kind: "ranks", ordering } : { kind: "mask", ordering, run: one(1) }]];
  }
  const wishes = queries.map((query) => wishesOfQuery(query, length, input.kind === "numbers" ? input.levels : 1));
  const settled = wishes.flat().filter(({ kind, ordering }) => kind !== "value" && ordering.ties === "ordinal");
  // With nothing else to settle it, the first wish for values does: a maximum is then the first rank, the cheapest.
  const leading =
    settled.length > 0
      ? settled
      : wishes
          .flat()
          .filter(({ kind }) => kind === "value")
          .slice(0, 1);
  const directions = new Set(leading.map(({ ordering }) => ordering.descending));
  const usable = (wish: Wish): Wish =>
    wish.kind === "value" && !directions.has(wish.ordering.descending) ? turned(wish, length) : wish;
  return wishes.map((fields) => fields.map(usable));
}
