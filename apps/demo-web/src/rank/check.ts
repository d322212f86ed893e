// The labelled check that follows an encrypted answer. It gives a verdict alone, so it cannot be a source of answers.
import type { Data, PageQuery } from "./questions.ts";

function isDescending(query: PageQuery): boolean {
  switch (query.type) {
    case "rank":
    case "sort":
    case "argsort":
    case "kth":
      return query.descending ?? false;
    case "max":
    case "top":
      return true;
    case "min":
    case "median":
    case "quantile":
      return false;
  }
}

export function agreesWithPlain(cells: Data["cells"], query: PageQuery, answer: unknown): boolean {
  const descending = isDescending(query);
  const entries = cells
    .flatMap((value, index) => (value === null ? [] : [{ index, value }]))
    .sort((a, b) => (descending ? b.value - a.value : a.value - b.value));
  const sorted = entries.map(({ value }) => value);
  const equals = (expected: unknown): boolean => JSON.stringify(answer) === JSON.stringify(expected);

  switch (query.type) {
    case "rank": {
      const ranks = cells.map((): number | null => null);
      entries.forEach(({ index, value }, i) => {
        const [min, max] = [sorted.indexOf(value) + 1, sorted.lastIndexOf(value) + 1];
        ranks[index] = { min, max, average: (min + max) / 2, ordinal: i + 1 }[query.ties ?? "average"];
      });
      return equals(ranks);
    }
    case "sort":
      return equals(sorted);
    case "argsort":
      return equals(entries.map(({ index }) => index));
    case "top":
      return equals(entries.slice(0, query.k));
    case "median":
    case "quantile":
      return ("q" in query ? [query.q].flat() : [0.5]).every((q, i) => {
        const position = q * (sorted.length - 1);
        const [lower, upper, share] = [sorted[Math.floor(position)], sorted[Math.ceil(position)], position % 1];
        // Floats round at each step of the blend, and the SDK only once.
        const slack = 4 * Number.EPSILON * Math.max(Math.abs(lower), Math.abs(upper)) + Number.MIN_VALUE;
        return Math.abs(lower * (1 - share) + upper * share - ([answer].flat()[i] as number)) <= slack;
      });
    case "kth":
      return equals(sorted[query.k - 1]);
    case "min":
    case "max":
      return equals(sorted[0]);
  }
}
