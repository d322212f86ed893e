// Which methods a request leaves to choose from, and what to say when none will do.

import { BlindrankError, MAX_ONE_SHOT_LENGTH } from "@blindrank/shared-protocol";
import { canAnswer, type Method } from "../methods/method.ts";
import { METHODS } from "../methods/registry.ts";
import { type Problem, problemOf } from "../query/problem.ts";
import type { JobRequest } from "../query/request.ts";
import { INPUT_LIMITS } from "./design.ts";

function namesOf(methods: readonly Method[]): string {
  return new Intl.ListFormat("en", { type: "disjunction" }).format(methods.map(({ name }) => name).sort());
}

function pinnedName({ request: { method } }: Problem): string | undefined {
  return method === "auto" ? undefined : method;
}

/** Names the one thing that would have to change. */
function nobodyCan(problem: Problem): BlindrankError {
  const { request, count } = problem;
  const { input, queries, storage } = request;
  const asked = [...new Set((storage?.mustAnswer ?? queries).map(({ type }) => type))].join(" and ");
  const works = (change: Partial<JobRequest>): boolean =>
    METHODS.some((method) => canAnswer(method, problemOf({ ...request, ...change })));
  const refusal = (message: string): BlindrankError => new BlindrankError("INVALID_INPUT", message);
  if (works({ refresh: "auto" })) {
    return refusal(
      `A one-shot job cannot answer ${asked} here. Allow refreshes, with --refresh auto or { refresh: "auto" }.`,
    );
  }
  if (
    input.kind === "numbers" &&
    count > MAX_ONE_SHOT_LENGTH &&
    works({ input: { ...input, length: MAX_ONE_SHOT_LENGTH } })
  ) {
    const [given, most] = [count, MAX_ONE_SHOT_LENGTH].map((number) => number.toLocaleString("en-US"));
    return new BlindrankError(
      "TOO_LARGE",
      `There are ${given} values, and the limit is ${most} for ${asked}. Use fewer, or ask for percentiles.`,
    );
  }
  if (storage?.stored)
    return refusal(
      `This dataset is not stored in a way that can answer ${asked}. Upload it again, and allow that alone.`,
    );
  const abilities = METHODS.filter(({ can }) => can.groups).map(({ name, can }) => `${name} answers ${can.summary}`);
  return refusal(`No one method answers ${asked} on this input. Ask for them apart: ${abilities.join("; ")}.`);
}

/** Those that can answer, or the one that the request names. Throws if that one cannot. */
export function methodsFor(problem: Problem): Method[] {
  const able = METHODS.filter((method) => canAnswer(method, problem));
  const name = pinnedName(problem);
  if (able.length === 0) throw nobodyCan(problem);
  if (name === undefined) return able;
  const pinned = METHODS.find((method) => method.name === name);
  if (pinned && able.includes(pinned)) return [pinned];
  const fault = pinned
    ? `The method ${name} cannot answer this. It answers ${pinned.can.summary}.`
    : `There is no method ${JSON.stringify(name)}.`;
  throw new BlindrankError(
    "INVALID_INPUT",
    `${fault} Use the method ${namesOf(able)}, or leave the choice to the planner.`,
  );
}

export function nothingFits(problem: Problem): BlindrankError {
  if (problem.request.storage?.stored) {
    return new BlindrankError(
      "TOO_LARGE",
      "The stored ciphertexts cannot carry these queries together. Ask them one at a time.",
    );
  }
  if (problem.outputs.flat().some(({ kind }) => kind === "quantile")) {
    return new BlindrankError(
      "TOO_LARGE",
      "These quantiles are too fine for groups of so many values. Give them fewer decimals.",
    );
  }
  const name = pinnedName(problem);
  const others = METHODS.filter((method) => name && method.name !== name && canAnswer(method, problem));
  const cure = others.length > 0 ? ` Or try the method ${namesOf(others)}.` : "";
  return new BlindrankError(
    "TOO_LARGE",
    `No 128-bit parameters fit this request within ${INPUT_LIMITS[1].bytes / 2 ** 30} GiB of ciphertexts. Split the batch, or use fewer levels.${cure}`,
  );
}
