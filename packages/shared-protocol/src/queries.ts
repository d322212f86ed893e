// Every query, declared once: its arguments, the outputs that it needs, the form of its answer, and its wording.

import { z } from "zod";
import { type Output, stableOrdering, TIES } from "./outputs.ts";
import { fractionsOf, quantilePositions } from "./quantile.ts";

const MAX_QUANTILES = 128;
const MAX_EDGES = 128;

const k = z.int().min(1);
const descending = z.boolean().default(false);
const fraction = z.number().min(0).max(1);
const q = z.union(
  [fraction, z.array(fraction).min(1).max(MAX_QUANTILES)],
  "expected a number from 0 to 1, or a list of them",
);

const edges = z
  .array(z.number())
  .min(1)
  .max(MAX_EDGES)
  .refine((list) => list.every((edge, i) => i === 0 || edge > list[i - 1]), "expected each edge above the one before");

/** The sets of arguments that a query can take. */
const ARGUMENTS = {
  nothing: {},
  ties: { ties: z.enum(TIES).default("average"), descending },
  direction: { descending },
  place: { k, descending },
  size: { k },
  fractions: { q },
  edges: { edges },
};

type Takes = keyof typeof ARGUMENTS;
type ArgumentsOf<Set extends Takes> = z.output<z.ZodObject<(typeof ARGUMENTS)[Set]>>;

/**
 * How a query's outputs read as an answer. `ranks` and `mask` have an item for each cell, `entries` are positions with
 * their values, and a `label` is one of the categories.
 */
export type AnswerForm =
  | "ranks"
  | "mask"
  | "values"
  | "value"
  | "positions"
  | "position"
  | "entries"
  | "quantiles"
  | "label"
  | "count"
  | "counts";

/** The values that a query is about: how many there are, and how many are possible. */
interface Column {
  readonly length: number;
  readonly levels: number;
  /** Set if there is one answer for each group. */
  readonly groups?: number | undefined;
}

interface Declaration<Set extends Takes, Form extends AnswerForm> {
  readonly takes: Set;
  readonly gives: Form;
  /** What the answer is, as the command's help says it. */
  readonly meaning: string;
  readonly outputs: (given: ArgumentsOf<Set>, column: Column) => Output[];
}

function query<Set extends Takes, Form extends AnswerForm>(entry: Declaration<Set, Form>): Declaration<Set, Form> {
  return entry;
}

/** What lies at `count` ranks from `first` on, in stable order. */
function at(kind: "value" | "index" | "mask", descending: boolean, first = 1, count = 1): Output {
  return { kind, ordering: stableOrdering(descending), run: { first, count } };
}

function quantiles(given: object, { length, levels, groups }: Column): Output[] {
  if (groups) return fractionsOf(given).map((q) => ({ kind: "quantile", q }));
  return quantilePositions(given, length, levels).map(({ lower, numerator, denominator, form }) => {
    const blend = form === "blend" ? ([Number(denominator - numerator), Number(numerator)] as const) : undefined;
    const run = { first: lower, count: form === "single" ? 1 : 2, blend };
    return { kind: "value", ordering: stableOrdering(false), run };
  });
}

export const QUERIES = {
  rank: query({
    takes: "ties",
    gives: "ranks",
    meaning: "1-based ranks, in input order",
    outputs: ({ ties, descending }) => [{ kind: "ranks", ordering: { ties, descending } }],
  }),
  sort: query({
    takes: "direction",
    gives: "values",
    meaning: "the values in order",
    outputs: ({ descending }, { length }) => [at("value", descending, 1, length)],
  }),
  argsort: query({
    takes: "direction",
    gives: "positions",
    meaning: "the 0-based positions of the values in stable order",
    outputs: ({ descending }, { length }) => [at("index", descending, 1, length)],
  }),
  min: query({ takes: "nothing", gives: "value", meaning: "the smallest value", outputs: () => [at("value", false)] }),
  max: query({ takes: "nothing", gives: "value", meaning: "the largest value", outputs: () => [at("value", true)] }),
  argmin: query({
    takes: "nothing",
    gives: "position",
    meaning: "the 0-based position of the first smallest value",
    outputs: () => [at("index", false)],
  }),
  argmax: query({
    takes: "nothing",
    gives: "position",
    meaning: "the 0-based position of the first largest value",
    outputs: () => [at("index", true)],
  }),
  kth: query({
    takes: "place",
    gives: "value",
    meaning: "the k-th smallest value",
    outputs: ({ k, descending }) => [at("value", descending, k)],
  }),
  mask: query({
    takes: "place",
    gives: "mask",
    meaning: "true for the k-th value in stable order, false for the others",
    outputs: ({ k, descending }) => [at("mask", descending, k)],
  }),
  top: query({
    takes: "size",
    gives: "entries",
    meaning: "the k largest, as position and value",
    outputs: ({ k }) => [at("index", true, 1, k), at("value", true, 1, k)],
  }),
  bottom: query({
    takes: "size",
    gives: "entries",
    meaning: "the k smallest, as position and value",
    outputs: ({ k }) => [at("index", false, 1, k), at("value", false, 1, k)],
  }),
  median: query({ takes: "nothing", gives: "quantiles", meaning: "the median", outputs: quantiles }),
  quantile: query({
    takes: "fractions",
    gives: "quantiles",
    meaning: "quantiles, with linear interpolation",
    outputs: quantiles,
  }),
  mode: query({
    takes: "nothing",
    gives: "label",
    meaning: "the most frequent label of a categorical column",
    // What is ranked are the categories' counts.
    outputs: () => [at("index", true)],
  }),
  count: query({
    takes: "nothing",
    gives: "count",
    meaning: "how many values there are",
    outputs: () => [{ kind: "count" }],
  }),
  histogram: query({
    takes: "edges",
    gives: "counts",
    meaning: "how many values lie below the first edge, from each edge to below the next, and from the last on",
    outputs: ({ edges }) => [{ kind: "bins", edges: edges.length }],
  }),
};

export type QueryType = keyof typeof QUERIES;
export const QUERY_TYPES = Object.keys(QUERIES) as [QueryType, ...QueryType[]];

/** The queries whose declaration has these traits, such as `{ gives: "entries" }`. */
export type QueriesWith<Traits> = {
  [Type in QueryType]: (typeof QUERIES)[Type] extends Traits ? Type : never;
}[QueryType];

type Member = {
  [Set in Takes]: (typeof ARGUMENTS)[Set] extends infer Shape extends z.ZodRawShape
    ? z.ZodObject<{ type: z.ZodLiteral<QueriesWith<{ takes: Set }>> } & Shape, z.core.$strict>
    : never;
}[Takes];

/** One member for each set of arguments, with all the queries that take it. */
export const querySchema = z.discriminatedUnion(
  "type",
  Object.entries(ARGUMENTS).map(([set, shape]) =>
    z.strictObject({ type: z.literal(QUERY_TYPES.filter((type) => QUERIES[type].takes === set)), ...shape }),
  ) as unknown as [Member, ...Member[]],
);

/** A query as users write it. */
export type Query = z.input<typeof querySchema>;
/** A query with its defaults filled in. */
export type CheckedQuery = z.output<typeof querySchema>;

export type ArgumentName = { [Set in Takes]: keyof (typeof ARGUMENTS)[Set] }[Takes];

/** The names of the arguments that a query takes. */
export function argumentsOf(type: QueryType): ArgumentName[] {
  return Object.keys(ARGUMENTS[QUERIES[type].takes]) as ArgumentName[];
}

/** Whether a query is about labels, which have no order, and not about numbers. */
export function readsLabels(type: QueryType): boolean {
  return QUERIES[type].gives === "label";
}

/** One for each field of the query's result, in order. By group, the last is the groups' sizes. */
export function outputsOf(query: CheckedQuery, column: Column): Output[] {
  const outputs = QUERIES[query.type].outputs(query as never, column);
  return column.groups ? [...outputs, { kind: "count" }] : outputs;
}

/** Answers with an item for each row, or with positions, would show who is in a group. */
const GROUPABLE: readonly AnswerForm[] = ["value", "quantiles", "count", "counts"];

export const GROUPABLE_TYPES: readonly QueryType[] = QUERY_TYPES.filter((type) =>
  GROUPABLE.includes(QUERIES[type].gives),
);

/** The edges of all these queries' histograms, as one list. */
export function edgesOf(queries: readonly CheckedQuery[]): number[] {
  return queries.flatMap((query) => ("edges" in query ? query.edges : []));
}
