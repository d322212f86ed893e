// The requests from which the planner chooses how a dataset or a collection is stored.
import {
  argumentsOf,
  blendWeightOf,
  type CheckedQuery,
  checkRequest,
  type DatasetTerms,
  outputsOf,
  QUERIES,
  type QueryType,
  type Rules,
  type Stored,
  TIES,
} from "@blindrank/shared-protocol";
import type { JobRequest } from "./request.ts";

/** The deepest that queries of a type get: in both directions, and away from the first rank. */
function hardest(type: QueryType, length: number): object[] {
  const k = Math.min(2, length);
  switch (QUERIES[type].gives) {
    case "ranks":
      return [...TIES.map((ties) => ({ type, ties })), { type, ties: "ordinal", descending: true }];
    case "positions":
      return [{ type: "argmin" }, { type: "top", k }];
    case "mask":
      return [false, true].map((descending) => ({ type, k, descending }));
    case "values":
    case "quantiles":
      return [{ type: "kth", k }];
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
export function datasetRequest({ input, allow }: DatasetTerms): JobRequest {
  const queries = [...new Set(allow)].flatMap((type) => hardest(type, "length" in input ? input.length : 1));
  const blendWeight = Math.max(0, ...allow.map(blendWeightFor));
  return { ...checkRequest({ input, queries }), storage: { contributed: false, blendWeight } };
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
