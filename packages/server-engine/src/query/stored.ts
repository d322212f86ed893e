// The requests from which the planner chooses how a dataset or a collection is stored.
import {
  argumentsOf,
  blendWeightOf,
  type CheckedQuery,
  checkRequest,
  type DatasetTerms,
  outputsOf,
  type Preferences,
  QUERIES,
  type QueryType,
  type Rules,
  type Stored,
  TIES,
} from "@blindrank/shared-protocol";
import type { JobRequest } from "./request.ts";

/** A dataset with groups is stored precisely enough for every whole percentile. */
const FINEST_STORED_QUANTILE = 0.01;

/** The deepest that queries of a type get: in both directions, and away from the first rank. */
function hardest(type: QueryType, length: number, grouped: boolean): object[] {
  const k = Math.min(2, length);
  switch (QUERIES[type].gives) {
    case "ranks":
      return [...TIES.map((ties) => ({ type, ties })), { type, ties: "ordinal", descending: true }];
    case "positions":
      return [{ type: "argmin" }, { type: "top", k }];
    case "mask":
      return [false, true].map((descending) => ({ type, k, descending }));
    case "values":
      return [{ type: "kth", k }];
    case "quantiles":
      // In a group, the precision that a quantile needs grows with the denominator of its fraction.
      if (grouped) return [argumentsOf(type).includes("q") ? { type, q: FINEST_STORED_QUANTILE } : { type }];
      return [{ type: "kth", k }];
    case "counts":
      return [{ type, edges: [0] }];
    case "count":
    case "value":
    case "position":
    case "entries":
    case "label":
      return [argumentsOf(type).includes("k") ? { type, k } : { type }];
  }
}

/** The most that the weights of a blend can add up to: a median's are halves, and any quantile's twentieths. */
function blendWeightFor(type: QueryType): number {
  if (QUERIES[type].gives !== "quantiles") return 0;
  return argumentsOf(type).includes("q") ? 20 : 2;
}

/** For choosing how to keep a dataset, so that it can answer all that it allows at once. */
export function datasetRequest({ input, allow }: DatasetTerms, preferences: Preferences = {}): JobRequest {
  const types = [...new Set(allow)];
  const [length, grouped] = ["length" in input ? input.length : 1, "groups" in input && input.groups !== undefined];
  const queries = types.flatMap((type) => hardest(type, length, grouped));
  // One rank is as deep as a sort and far quicker to plan, but not every method that finds it can sort.
  const alsoAsked = types.filter((type) => QUERIES[type].gives === "values").map((type) => ({ type }));
  const mustAnswer = checkRequest({ ...preferences, input, queries: [...queries, ...alsoAsked] }).queries;
  const blendWeight = Math.max(0, ...allow.map(blendWeightFor));
  return {
    ...checkRequest({ ...preferences, input, queries }),
    storage: { contributed: false, blendWeight, mustAnswer },
  };
}

/** For a collection of `length` entries. Without `stored`, for choosing how to keep one. */
export function collectionRequest(rules: Rules, length: number, stored?: Stored): JobRequest {
  const input = { kind: "numbers", length, levels: rules.levels };
  const request = checkRequest({ input, queries: rules.allow satisfies CheckedQuery[], encryption: "public" });
  const picksValues = request.queries.flatMap((query) => outputsOf(query, input)).some(({ kind }) => kind === "value");
  return {
    ...request,
    storage: stored
      ? { contributed: true, stored }
      : { contributed: true, blendWeight: picksValues ? blendWeightOf(rules) : 0 },
  };
}
