// What plain code answers. It shares nothing with the SDK or the engine.
import type { Query } from "@blindrank/client-sdk";

function stableOrder(values: readonly number[], descending = false): number[] {
  const direction = descending ? -1 : 1;
  return [...values.keys()].sort((a, b) => direction * (Number(values[a] > values[b]) - Number(values[a] < values[b])));
}

function ranks(values: readonly number[], ties: string, descending = false): number[] {
  const order = stableOrder(values, descending);
  const result: number[] = [];
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let place = first; place < end; place++) {
      result[order[place]] = { ordinal: place + 1, min: first + 1, max: end }[ties] ?? (first + 1 + end) / 2;
    }
  }
  return result;
}

function quantile(sorted: readonly number[], q: number): number {
  const position = (sorted.length - 1) * q;
  const [lower, share] = [Math.floor(position), position % 1];
  return share === 0 ? sorted[lower] : sorted[lower] * (1 - share) + sorted[lower + 1] * share;
}

export function plainAnswer(values: readonly number[], query: Query): unknown {
  const descending = "descending" in query ? query.descending : ["max", "argmax", "top"].includes(query.type);
  const order = stableOrder(values, descending);
  // Adding zero turns −0 into 0, which it equals.
  const sorted = order.map((index) => values[index] + 0);
  switch (query.type) {
    case "rank":
      return ranks(values, query.ties ?? "average", descending);
    case "sort":
      return sorted;
    case "argsort":
      return order;
    case "min":
    case "max":
      return sorted[0];
    case "argmin":
    case "argmax":
      return order[0];
    case "kth":
      return sorted[query.k - 1];
    case "mask":
      return values.map((_, index) => index === order[query.k - 1]);
    case "top":
    case "bottom":
      return order.slice(0, query.k).map((index, i) => ({ index, value: sorted[i] }));
    case "median":
      return quantile(sorted, 0.5);
    case "quantile":
      return Array.isArray(query.q) ? query.q.map((q) => quantile(sorted, q)) : quantile(sorted, query.q);
    case "count":
      return values.length;
    case "histogram":
      return [-Infinity, ...query.edges].map(
        (from, bin) => values.filter((value) => value >= from && !(value >= query.edges[bin])).length,
      );
    case "mode":
      return plainMode(values);
  }
}

export function plainMode<Label>(labels: readonly Label[]): Label {
  const counts = new Map<Label, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

/** Floats round the position and both products of an interpolation, where blindrank rounds once. */
function interpolationSlack(values: readonly number[]): number {
  return (
    4 * values.length * Number.EPSILON * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) +
    Number.MIN_VALUE
  );
}

export function isRight(values: readonly number[], query: Query, answer: unknown): boolean {
  const expected = plainAnswer(values, query);
  if (query.type !== "median" && query.type !== "quantile") return JSON.stringify(answer) === JSON.stringify(expected);
  const [got, wanted] = [[answer].flat(), [expected].flat()] as number[][];
  const slack = interpolationSlack(values);
  return got.length === wanted.length && got.every((value, i) => Math.abs(value - wanted[i]) <= slack);
}
