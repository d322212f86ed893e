// The outputs that a whole request needs, with as few orderings among them as can be.
import {
  type CheckedRequest,
  type Ordering,
  type Output,
  outputsOf,
  type RankedOutput,
  type Run,
  stableOrdering,
} from "@blindrank/shared-protocol";
import { sameOrdering } from "./ordering.ts";

export function isRanked(output: Output): output is RankedOutput {
  return "ordering" in output;
}

export function orderingsOf(outputs: readonly RankedOutput[]): Ordering[] {
  return outputs.map(({ ordering }) => ordering).filter((a, i, all) => all.findIndex((b) => sameOrdering(a, b)) === i);
}

/** Whether an output lies at the first rank, and no other. */
export function isFirst({ run }: { readonly run: Run }): boolean {
  return run.first === 1 && run.count === 1;
}

/** Values are the same from either end, so an output for them can use an ordering that runs the other way. */
function turned(output: RankedOutput & { kind: "value" }, length: number): RankedOutput {
  const { first, count, blend } = output.run;
  const run = { first: length + 2 - first - count, count, blend: blend && ([blend[1], blend[0]] as const) };
  return { kind: "value", ordering: stableOrdering(!output.ordering.descending), run, reversed: true };
}

/** The edges of all a request's histograms come as one list. */
function numberEdges(outputs: readonly Output[][]): Output[][] {
  let edges = 0;
  return outputs.map((fields) =>
    fields.map((output) => {
      if (output.kind !== "bins") return output;
      edges += output.edges;
      return { ...output, firstEdge: edges - output.edges };
    }),
  );
}

/** For each query, its fields. `length` is the number of values that are ranked. */
export function outputsOfRequest({ input, queries }: CheckedRequest, length: number): Output[][] {
  if (input.kind === "samples") {
    // Scores may be too close to call. Under `min`, the best one still has rank 1, and its mask still has a 1.
    const [{ kind, ordering: asked }] = outputsOf(queries[0], { length, levels: 1 }).filter(isRanked);
    const ordering = { ties: "min", descending: asked.descending } as const;
    return [[kind === "ranks" ? { kind, ordering } : { kind: "mask", ordering, run: { first: 1, count: 1 } }]];
  }
  const { levels = 1, groups } = input.kind === "numbers" ? input : {};
  const outputs = numberEdges(queries.map((query) => outputsOf(query, { length, levels, groups })));
  // The size of a group is not known, so its ranks cannot be counted from the other end.
  if (groups) return outputs;
  const ranked = outputs.flat().filter(isRanked);
  const settled = ranked.filter(({ kind, ordering }) => kind !== "value" && ordering.ties === "ordinal");
  // With nothing else to settle it, the first output of values does: a maximum is then the first rank, the cheapest.
  const leading = settled.length > 0 ? settled : ranked.filter(({ kind }) => kind === "value").slice(0, 1);
  const directions = new Set(leading.map(({ ordering }) => ordering.descending));
  const usable = (output: Output): Output =>
    output.kind === "value" && !directions.has(output.ordering.descending) ? turned(output, length) : output;
  return outputs.map((fields) => fields.map(usable));
}
