import { expect } from "vitest";
import { isRight, plainAnswer } from "../../bench/src/reference.ts";

export function expectRight(values, queries, answers) {
  queries.forEach((query, i) => {
    // Plain code rounds an interpolation more often, which `isRight` allows for.
    const expected = isRight(values, query, answers[i]) ? answers[i] : plainAnswer(values, query);
    expect(answers[i], JSON.stringify(query)).toEqual(expected);
  });
}
