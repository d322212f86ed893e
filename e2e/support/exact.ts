import { expect } from "vitest";
import { isRight, plainAnswer } from "../../bench/src/reference.ts";

export function expectRight(values, queries, answers) {
  queries.forEach((query, i) => {
    // Plain code rounds an interpolation more often, which `isRight` allows for.
    const expected = isRight(values, query, answers[i]) ? answers[i] : plainAnswer(values, query);
    expect(answers[i], JSON.stringify(query)).toEqual(expected);
  });
}

/** `labels` has each value's group. */
export function expectRightByGroup(values, labels, queries, answers) {
  const groups = [...new Set(labels)].map((label) => [label, values.filter((_, i) => labels[i] === label)]);
  queries.forEach((query, i) => {
    expect(answers[i].map(({ group, count }) => [group.label, count])).toEqual(
      groups.map(([label, own]) => [label, own.length]),
    );
    groups.forEach(([, own], place) => {
      if (query.k > own.length) expect(answers[i][place].value).toBeNull();
      else expectRight(own, [query], [answers[i][place].value]);
    });
  });
}
