// What the page can ask, and how each decrypted answer is laid out. Nothing here compares values.
import {
  type Answer,
  type Entry,
  prepare,
  type Query,
  type QueryType,
  type Question,
  type Ties,
} from "@blindrank/client-sdk";
import { type DateStyle, formatDate } from "@blindrank/tables";
import { exact } from "../parts/wording.ts";

/** A choice of the queries: one tile each. */
export const QUESTIONS = {
  rank: { title: "Rank", meaning: "Each value's place among all of them." },
  sort: { title: "Sort", meaning: "All the values, in order." },
  top: { title: "Top k", meaning: "The k largest values, and whose they are." },
  kth: { title: "k-th", meaning: "The one value in place k." },
  min: { title: "Min", meaning: "The smallest value, and no more." },
  max: { title: "Max", meaning: "The largest value, and no more." },
  median: { title: "Median", meaning: "The middle value, or the mean of the middle two." },
  quantile: { title: "Quartiles", meaning: "The three values that cut the list into quarters." },
} satisfies Partial<Record<QueryType, { title: string; meaning: string }>>;

/** What the page sends. Each switch on it is exhaustive, so a new tile does not compile until it is handled. */
export type PageQuery = Query & { type: keyof typeof QUESTIONS | "argsort" };

export interface Asking {
  readonly type: keyof typeof QUESTIONS;
  readonly descending: boolean;
  readonly ties: Ties;
  readonly k: number;
}

export interface Data {
  readonly name: string;
  readonly cells: readonly (number | null)[];
  /** Set if the cells are times. */
  readonly dates?: DateStyle | undefined;
  /** The column that names the rows. It never leaves the browser. */
  readonly labels?: { readonly name: string; readonly cells: readonly (string | null)[] } | undefined;
}

export function showValue(value: number, { dates }: Data): string {
  return dates ? formatDate(value, dates) : exact(value);
}

const QUARTILES = { q: [0.25, 0.5, 0.75], names: ["Lower quartile", "Median", "Upper quartile"] };

export function queryOf({ type, descending, ties, k }: Asking, { labels }: Pick<Data, "labels"> = {}): PageQuery {
  switch (type) {
    case "rank":
      return { type, ties, descending };
    case "sort":
      // Positions let labelled rows move whole.
      return { type: labels ? "argsort" : "sort", descending };
    case "top":
      return { type, k };
    case "kth":
      return { type, k, descending };
    case "quantile":
      return { type, q: QUARTILES.q };
    case "min":
    case "max":
    case "median":
      return { type };
  }
}

/** The most in a one-shot job, which all of this page's are. The SDK's own refusal would advise refreshes. */
const MAX_VALUES = 16_384;

export function questionOf({ cells }: Pick<Data, "cells">, query: PageQuery): Question<[Answer<PageQuery>]> {
  const count = cells.filter((cell) => cell !== null).length;
  if (count <= MAX_VALUES) return prepare(cells, [query]);
  throw new Error(
    `There are ${exact(count)} values, and this page takes up to ${exact(MAX_VALUES)}. Use fewer, or find percentiles with the command line.`,
  );
}

export interface Row {
  readonly label?: string;
  readonly value: number | null;
  /** A rank or a position. */
  readonly place?: number | null;
}

export interface Layout {
  /** Of the label, the value and the place, for those that the rows have. */
  readonly headings: { readonly label?: string; readonly value: string; readonly place?: string };
  readonly rows: readonly Row[];
}

export function layoutOf(query: PageQuery, answer: unknown, { name, cells, labels }: Data): Layout {
  const labelAt = (index: number): string => (labels ? (labels.cells[index] ?? "") : `Row ${index + 1}`);
  const listed = { label: labels?.name ?? "Row", value: name, place: "Position" };
  const statistics = (names: readonly string[]): Layout => ({
    headings: { label: "Statistic", value: name },
    rows: ([answer].flat() as number[]).map((value, i) => ({ label: names[i], value })),
  });
  switch (query.type) {
    case "rank":
      return {
        headings: { ...listed, place: "Rank" },
        rows: (answer as (number | null)[]).map((place, i) => ({ label: labelAt(i), value: cells[i], place })),
      };
    case "sort":
      return {
        headings: { value: name, place: "Position" },
        rows: (answer as number[]).map((value, i) => ({ value, place: i + 1 })),
      };
    case "argsort":
      return {
        headings: listed,
        rows: (answer as number[]).map((index, i) => ({ label: labelAt(index), value: cells[index], place: i + 1 })),
      };
    case "top":
      return {
        headings: listed,
        rows: (answer as Entry[]).map(({ index, value }, i) => ({ label: labelAt(index), value, place: i + 1 })),
      };
    case "kth":
      return statistics([`Place ${query.k}, from the ${query.descending ? "largest" : "smallest"}`]);
    case "quantile":
      return statistics(QUARTILES.names);
    case "min":
      return statistics(["Minimum"]);
    case "max":
      return statistics(["Maximum"]);
    case "median":
      return statistics(["Median"]);
  }
}
