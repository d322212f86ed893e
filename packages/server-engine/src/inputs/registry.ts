import type { Problem } from "../query/problem.ts";
import { CATEGORIES } from "./categories.ts";
import { CONTRIBUTIONS } from "./contributions.ts";
import type { Input, InputConfig, Source } from "./input.ts";
import { NUMBERS } from "./numbers.ts";
import { SAMPLES } from "./samples.ts";
import { STORED } from "./stored.ts";

const INPUTS: Readonly<Record<Source["kind"], Input>> = {
  numbers: NUMBERS,
  stored: STORED,
  contributions: CONTRIBUTIONS,
  categories: CATEGORIES,
  samples: SAMPLES,
};

export function inputOf({ kind }: Source): Input {
  return INPUTS[kind];
}

export function sourceOf({ request: { input, storage }, scorer }: Problem): Source {
  if (scorer) return scorer.source;
  if (input.kind !== "numbers") return { kind: "categories" };
  if (!storage) return { kind: "numbers" };
  return { kind: storage.contributed ? "contributions" : "stored", scale: storage.stored?.scale };
}

/** The input ciphertexts of one group of instances. */
export function inputCount(config: InputConfig): number {
  return inputOf(config.source).ciphertexts(config);
}
