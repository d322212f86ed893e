// What a registered method claims, asked of the engine itself, so that a new method needs no entry in any test.
import { canAnswer, METHODS, problemOf } from "@blindrank/server-engine/internal";
import { everyQuery } from "./arbitraries.ts";

const OTHERS = [{ type: "top", k: 1 }, { type: "count" }, { type: "histogram", edges: [0, 7, 63.5, 127, 1000] }];

export const claims = (method, request, scorer = undefined) =>
  canAnswer(method, problemOf({ ...request, refresh: "auto" }, scorer));

/** Each registered method that takes this kind of input, beside its name. */
export const methodsOn = (kind) =>
  METHODS.filter(({ can }) => can.inputs.includes(kind)).map((method) => [method.name, method]);

/** Every query that the method claims, in as few lists as it will answer together. */
export function claimedLists(length, isClaimed) {
  const lists = [];
  for (const query of [...everyQuery(length), ...OTHERS].filter((one) => isClaimed([one]))) {
    const list = lists.find((others) => isClaimed([...others, query]));
    if (list) list.push(query);
    else lists.push([query]);
  }
  return lists;
}
