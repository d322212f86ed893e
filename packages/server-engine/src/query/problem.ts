import type { Output, RankedOutput } from "@blindrank/shared-protocol";
import type { Scorer } from "./models.ts";
import { isRanked, outputsOfRequest } from "./outputs.ts";
import { outputsOfReport } from "./report.ts";
import type { JobRequest } from "./request.ts";

/** A request, with all that follows from it before any method is chosen. */
export interface Problem {
  readonly request: JobRequest;
  /** The model that scores the samples, if the input is samples. */
  readonly scorer: Scorer | undefined;
  /** How many values each vector has to rank: numbers, categories, or a model's scores. */
  readonly count: number;
  /** For each query, its fields. */
  readonly outputs: readonly (readonly Output[])[];
}

function countOf({ input }: JobRequest, scorer: Scorer | undefined): number {
  if (input.kind === "numbers") return input.length;
  return input.kind === "categories" ? input.categories : (scorer?.description.outputs ?? 0);
}

export function problemOf(request: JobRequest, scorer?: Scorer): Problem {
  const count = countOf(request, scorer);
  const outputs = request.report ? outputsOfReport(request.report) : outputsOfRequest(request, count);
  return { request, scorer, count, outputs };
}

export function rankedOutputs({ outputs }: Problem): RankedOutput[] {
  return outputs.flat().filter(isRanked);
}

/** A client of the first release knows only digits, and names neither a method nor whether it allows refreshes. */
function clientKnowsBits({ request: { refresh, method } }: Problem): boolean {
  return (refresh ?? method) !== undefined;
}

/** Values of so few levels are quicker to count than to compare with each other. */
export const FEW_LEVELS = 128;

/** 1 where the input has no levels of its own. */
export function levelsOf({ request: { input } }: Problem): number {
  return input.kind === "numbers" ? input.levels : 1;
}

/** One vector, which the key holder encrypts. */
export function isOwnVector({ request: { input, encryption } }: Problem): boolean {
  return "batch" in input && input.batch === 1 && encryption === "secret";
}

/** Whether the client can be asked for bits in a layout that serves this one job. */
export function mayComeAsBits(problem: Problem): boolean {
  return isOwnVector(problem) && clientKnowsBits(problem);
}
