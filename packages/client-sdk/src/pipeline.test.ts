import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { inOrder, Stopwatch } from "./pipeline.ts";

test("items come in order, however they finish, with just so many made ahead", async () => {
  const delays = fc.array(fc.nat(4), { maxLength: 10 });
  await fc.assert(
    fc.asyncProperty(delays, fc.integer({ min: 1, max: 4 }), async (delays, ahead) => {
      let started = 0;
      const makers = delays.map((turns, i) => async () => {
        started++;
        for (let done = 0; done < turns; done++) await turn();
        return i;
      });
      const seen = [];
      for await (const item of inOrder(makers, ahead)) seen.push([item, started]);
      expect(seen).toEqual(delays.map((_, i) => [i, Math.min(delays.length, i + 1 + ahead)]));
    }),
  );
});

test("a failure comes in its turn, and later ones go unheard", async () => {
  const fail = (message) => () => Promise.reject(new Error(message));
  const items = inOrder([() => turn("first"), fail("second"), fail("third")], 3);
  expect((await items.next()).value).toBe("first");
  await expect(items.next()).rejects.toThrow("second");
});

test("a stopwatch counts overlapping tasks once, and pauses not at all", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const stopwatch = new Stopwatch();
  const task = (from, to) =>
    setTimeout(() => stopwatch.time(() => new Promise((end) => setTimeout(end, 1000 * (to - from)))), 1000 * from);
  task(0, 2);
  task(1, 3);
  task(7, 8);
  await vi.runAllTimersAsync();
  expect(stopwatch.seconds).toBe(4);
});
