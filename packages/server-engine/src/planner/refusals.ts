// Which methods a request leaves to choose from, and what to say when none will do.

import { BlindrankError } from "@blindrank/shared-protocol";
import { canAnswer, type Method } from "../methods/method.ts";
import { METHODS } from "../methods/registry.ts";
import type { Problem } from "../query/problem.ts";
import { MAX_INPUT_BYTES } from "./design.ts";

function namesOf(methods: readonly Method[]): string {
  return new Intl.ListFormat("en", { type: "disjunction" }).format(methods.map(({ name }) => name).sort());
}

function pinnedName({ request: { method } }: Problem): string | undefined {
  return method === "auto" ? undefined : method;
}

/** Those that can answer, or the one that the request names. Throws if that one cannot. */
export function methodsFor(problem: Problem): Method[] {
  const able = METHODS.filter((method) => canAnswer(method, problem));
  const name = pinnedName(problem);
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
  const name = pinnedName(problem);
  const others = METHODS.filter((method) => name && method.name !== name && canAnswer(method, problem));
  const cure = others.length > 0 ? ` Or try the method ${namesOf(others)}.` : "";
  return new BlindrankError(
    "TOO_LARGE",
    `No 128-bit parameters fit this request within ${MAX_INPUT_BYTES / 2 ** 30} GiB of ciphertexts. Split the batch, or use fewer levels.${cure}`,
  );
}
