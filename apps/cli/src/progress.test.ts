import { expect, test } from "vitest";
import { timeLeft } from "./progress.ts";

test("the time left follows each stage's own pace, and leaves out the wait in a queue", () => {
  const estimate = timeLeft();
  const steps = [
    ["keys", 0, 0],
    ["keys", 0.5, 2],
    ["evaluate", 0, 4],
    ["evaluate", 0, 100],
    ["evaluate", 0.25, 110],
    ["evaluate", 0.75, 130],
  ];
  const seconds = steps.map(([stage, fraction, now]) => estimate({ stage, fraction }, now));
  expect(seconds).toEqual([undefined, 2, undefined, undefined, 30, 10]);
});
