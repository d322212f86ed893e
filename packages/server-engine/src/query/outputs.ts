// The outputs that a whole request needs, with as few orderings among them as can be.
import {
  type CheckedRequest,
  type Ordering,
  type Output,
  outputsOf,
  type Run,
  stableOrdering,
} from "@blindrank/shared-protocol";
import { sameOrdering } from "./ordering.ts";

export function orderingsOf(outputs: readonly Output[]): Ordering[] {
  return outputs.map(({ ordering }) => ordering).filter((a, i, all) => all.findIndex((b) => sameOrdering(a, b)) === i);
}

/** Whether it is the value or the position at the first rank, and nothing more. */
export function isFirst({ run }: { readonly run: Run }): boolean {
  return run.first === 1 && run.count === 1;
}

/** Values are the same from either end, so an output for them can use an ordering that runs the other way. */
function turned(output: Output & { kind: "value" }, length: number): Output {
  const { first, count, blend } = output.run;
  const run = { first: length + 2 - first - count, count, blend: blend && ([blend[1], blend[0]] as const) };
  return { kind: "value", ordering: stableOrdering(!output.ordering.descending), run, reversed: true };
}

/** For each query, its fields. `length` is the number of values that are ranked. */
export function outputsOfRequest({ input, queries }: CheckedRequest, length: number): Output[][] {
  if (input.kind === "samples") {
    // Scores may be too close to call. Under `min`, the best one still has rank 1, and its mask still has a 1.
    const [{ kind, ordering: asked }] = outputsOf(queries[0], { length, levels: 1 });
    const ordering = { ties: "min", descending: asked.descending } as const;
    return [[kind === "ranks" ? { kind, ordering } : { kind: "mask", ordering, run: { first: 1, count: 1 } }]];
  }
  const column = { length, levels: input.kind === "numbers" ? input.levels : 1 };
  const outputs = queries.map((query) => outputsOf(query, column));
  const settled = outputs.flat().filter(({ kind, ordering }) => kind !== "value" && ordering.ties === "ordinal");
  // With nothing else to settle it, the first output for values does: a maximum is then the first rank, the cheapest.
  const leading =
    settled.length > 0
      ? settled
      : outputs
          .flat()
          .filter(({ kind }) => kind === "value")
          .slice(0, 1);
  const directions = new Set(leading.map(({ ordering }) => ordering.descending));
  const usable = (output: Output): Output =>
    output.kind === "value" && !directions.has(output.ordering.descending) ? turned(output, length) : output;
  return outputs.map((fields) => fields.map(usable));
}
