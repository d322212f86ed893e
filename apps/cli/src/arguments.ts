// The flags that several commands share, and how their values are read.
import { type Query, TIES, type Ties } from "@blindrank/shared-protocol";
import { type Command, InvalidArgumentError, Option } from "commander";

export const QUERIES = {
  rank: "1-based ranks, in input order",
  sort: "the values in order",
  argsort: "the 0-based positions of the values in stable order",
  min: "the smallest value",
  max: "the largest value",
  argmin: "the 0-based position of the first smallest value",
  argmax: "the 0-based position of the first largest value",
  kth: "the k-th smallest value",
  mask: "true for the k-th value in stable order, false for the others",
  top: "the k largest, as position and value",
  median: "the median",
  quantile: "quantiles, with linear interpolation",
  mode: "the most frequent label of a categorical column",
} as const;

export type QueryName = keyof typeof QUERIES;

export interface QueryFlags {
  ties?: Ties;
  descending?: boolean;
  k?: number;
  q?: number | number[];
}

/** Which queries each flag applies to. */
const APPLIES: Readonly<Record<keyof QueryFlags, readonly QueryName[]>> = {
  ties: ["rank"],
  descending: ["rank", "sort", "argsort", "kth", "mask"],
  k: ["kth", "mask", "top"],
  q: ["quantile"],
};

/** A mistake in the command line or the input, which exits with 2. */
export class UsageError extends Error {}

export function parseNumber(text: string): number {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim()) && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number, such as 12 or 0.5.");
}

export function parseWhole(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} up.`);
  };
}

function parseFractions(text: string): number | number[] {
  const fractions = text.split(",").map(parseNumber);
  if (fractions.some((q) => q < 0 || q > 1))
    throw new InvalidArgumentError("Give numbers from 0 to 1, such as 0.25,0.5,0.75.");
  return fractions.length === 1 ? fractions[0] : fractions;
}

export function parseQueryNames(text: string): QueryName[] {
  const names = text.split(",");
  if (names.every((name) => Object.hasOwn(QUERIES, name))) return names as QueryName[];
  throw new InvalidArgumentError(`Give one or more of ${Object.keys(QUERIES).join(", ")}, with commas between them.`);
}

/** Adds the flags that apply to any of the named queries. */
export function addQueryFlags(command: Command, names: readonly string[] = Object.keys(QUERIES)): Command {
  const options: Record<keyof QueryFlags, Option> = {
    ties: new Option("--ties <rule>", "how equal values rank (default: average)").choices(TIES),
    descending: new Option("--descending", "count from the largest value"),
    k: new Option("--k <k>", "which value, or how many, from 1").argParser(parseWhole(1)),
    q: new Option("--q <q,…>", "fractions from 0 to 1").argParser(parseFractions),
  };
  for (const [flag, queries] of Object.entries(APPLIES)) {
    if (queries.some((name) => names.includes(name))) command.addOption(options[flag as keyof QueryFlags]);
  }
  return command;
}

export function queriesOf(names: readonly QueryName[], flags: QueryFlags): Query[] {
  const all = Object.keys(APPLIES) as (keyof QueryFlags)[];
  const stray = all.find((flag) => flags[flag] !== undefined && !names.some((name) => APPLIES[flag].includes(name)));
  if (stray) throw new UsageError(`--${stray} applies only to ${APPLIES[stray].join(", ")}. Leave it out.`);
  return names.map((type) => {
    const own = all.filter((flag) => APPLIES[flag].includes(type));
    const missing = own.find((flag) => (flag === "k" || flag === "q") && flags[flag] === undefined);
    if (missing)
      throw new UsageError(`${type} needs --${missing}, such as ${missing === "k" ? "--k 3" : "--q 0.25,0.75"}.`);
    return { type, ...Object.fromEntries(own.map((flag) => [flag, flags[flag]])) } as Query;
  });
}

export function tokenOption(description: string): Option {
  return new Option("--token <token>", description).env("BLINDRANK_TOKEN");
}

export function dataOption(): Option {
  return new Option("--data <dir>", "the server's folder").env("BLINDRANK_DATA").default("blindrank-data");
}

/** For commands on what a server stores, which make no sense without one. */
export function addServerFlags(command: Command): Command {
  return command
    .requiredOption("--server <url>", "a running server")
    .addOption(tokenOption("the server's bearer token"))
    .option("--json", "print one JSON value");
}

export function addEngineFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--threads <n>", "threads that evaluate (default: one for each core)")
        .argParser(parseWhole(1))
        .env("BLINDRANK_THREADS"),
    )
    .addOption(
      new Option("--kernels <kind>", "the arithmetic (default: auto, which is native where that can run)")
        .choices(["auto", "wasm", "native"])
        .env("BLINDRANK_KERNELS"),
    );
}

export function addCryptoFlag(command: Command): Command {
  const description = "what samples, encrypts and decrypts (default: a key file's own kind, or else builtin)";
  return command.addOption(new Option("--crypto <kind>", description).choices(["builtin", "seal"]));
}

export function addConnectionFlags(command: Command): Command {
  command
    .option("--json", "print one JSON object")
    .option("--server <url>", "a running server (default: one on loopback, for this run only)")
    .addOption(tokenOption("the server's bearer token"));
  return addCryptoFlag(addEngineFlags(command));
}
