import { getEventListeners } from "node:events";
import { setImmediate as settled } from "node:timers/promises";
import { expect, test } from "vitest";
import { Turns } from "./turns.ts";

/** Joins the line. `state` is "waiting", "served" or the code of an error. */
function join(turns) {
  const controller = new AbortController();
  const guest = { state: "waiting", signal: controller.signal, cancel: () => controller.abort() };
  turns.take([new AbortController().signal, controller.signal]).then(
    (leave) => Object.assign(guest, { state: "served", leave }),
    ({ code }) => Object.assign(guest, { state: code }),
  );
  return guest;
}

async function lineOf(count) {
  const turns = new Turns();
  const guests = Array.from({ length: count }, () => join(turns));
  await settled();
  return guests;
}

async function statesOf(guests) {
  await settled();
  return guests.map(({ state }) => state);
}

test("turns come one at a time, in order of arrival", async () => {
  const guests = await lineOf(3);
  expect(await statesOf(guests)).toEqual(["served", "waiting", "waiting"]);
  guests[0].leave();
  expect(await statesOf(guests)).toEqual(["served", "served", "waiting"]);
  guests[1].leave();
  expect(await statesOf(guests)).toEqual(["served", "served", "served"]);
});

test("whoever is cancelled while waiting leaves at once, and lets nobody jump the line", async () => {
  const guests = await lineOf(3);
  guests[1].cancel();
  expect(await statesOf(guests)).toEqual(["served", "CANCELLED", "waiting"]);
  guests[0].leave();
  expect(await statesOf(guests)).toEqual(["served", "CANCELLED", "served"]);
});

test("a turn that is cancelled just as it comes passes to the next", async () => {
  const guests = await lineOf(3);
  guests[0].leave();
  guests[1].cancel();
  expect(await statesOf(guests)).toEqual(["served", "CANCELLED", "served"]);
});

test("whoever has the turn keeps it until they give it up, even if cancelled", async () => {
  const guests = await lineOf(2);
  guests[0].cancel();
  expect(await statesOf(guests)).toEqual(["served", "waiting"]);
});

test("giving a turn up twice serves only the next", async () => {
  const guests = await lineOf(3);
  guests[0].leave();
  guests[0].leave();
  expect(await statesOf(guests)).toEqual(["served", "served", "waiting"]);
});

test("whoever comes already cancelled never joins the line", async () => {
  const turns = new Turns();
  await expect(turns.take([AbortSignal.abort("why")])).rejects.toMatchObject({ code: "CANCELLED", cause: "why" });
  expect(await statesOf([join(turns)])).toEqual(["served"]);
});

test("only those who wait listen to their signals", async () => {
  const guests = await lineOf(2);
  expect(guests.map(({ signal }) => getEventListeners(signal, "abort").length)).toEqual([0, 1]);
});
