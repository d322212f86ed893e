// What the planner is asked: a request, and for stored ciphertexts how they are kept.
import {
  blendWeightOf,
  type CheckedQuery,
  type CheckedRequest,
  checkRequest,
  type DatasetTerms,
  type Query,
  type QueryType,
  type Rules,
  type Stored,
  TIES,
} from "@blindrank/shared-protocol";

export interface Brief extends CheckedRequest {
  readonly storage?: {
    /** Each value is a ciphertext of its own, from someone other than the key holder. */
    readonly contributed: boolean;
    /** How the ciphertexts were made. Without it, the planner chooses how they shall be. */
    readonly stored?: Stored;
    /** When choosing: later jobs may blend two values with weights that add up to this. */
    readonly blendWeight?: number;
  };
}

const BLEND_WEIGHTS: Partial<Record<QueryType, number>> = { median: 2, quantile: 20 };

/** The deepest that queries of a type get: in both directions, and away from the first rank. */
function hardest(type: QueryType, length: number): Query[] {
  const k = Math.min(2, length);
  if (type === "rank") return [...TIES.map((ties) => ({ type, ties })), { type, ties: "ordinal", descending: true }];
  if (type === "argsort") return [{ type: "argmin" }, { type: "top", k }];
  if (type === "mask")
    return [
      { type, k },
      { type, k, descending: true },
    ];
  if (type === "kth" || type === "top") return [{ type, k }];
  return type === "sort" || type === "median" || type === "quantile" ? [{ type: "kth", k }] : [{ type }];
}

/** For choosing how to keep a dataset, so that it can answer all that it allows at once. */
export function datasetBrief({ input, allow }: DatasetTerms): Brief {
  const queries = [...new Set(allow)].flatMap((type) => hardest(type, "length" in input ? input.length : 1));
  const blendWeight = Math.max(0, ...allow.map((type) => BLEND_WEIGHTS[type] ?? 0));
  return { ...checkRequest({ input, queries }), storage: { contributed: false, blendWeight } };
}

/** For a collection of `length` entries. Without `stored`, for choosing how to keep one. */
export function collectionBrief(rules: Rules, length: number, stored?: Stored): Brief {
  const input = { kind: "numbers", length, levels: rules.levels };
  const request = checkRequest({ input, queries: rules.allow satisfies CheckedQuery[], encryption: "public" });
  const picksValues = rules.allow.some(({ type }) => !["rank", "mask", "argsort", "argmin", "argmax"].includes(type));
  return {
    ...request,
    storage: stored
      ? { contributed: true, stored }
      : { contributed: true, blendWeight: picksValues ? blendWeightOf(rules) : 0 },
  };
}
