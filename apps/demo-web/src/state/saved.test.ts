import { expect, test } from "vitest";
import { decodeSaved, encodeSaved } from "./saved.ts";

// As version 1 wrote it. Never edit this: browsers hold such text.
const VERSION_1 =
  '{"version":1,"theme":"dark","server":{"url":"https://rank.example/","token":"t"},"earlierKeys":["k"],"collections":[{"id":"a","link":"https://rank.example/c/a#b.c","title":"Pay","organiser":false,"entry":{"receipt":"r","label":"Bidder 1"}},{"id":"d","link":"https://rank.example/c/d#e.f","organiser":true}]}';

test("version 1 is read whole, and written back the same", () => {
  const saved = decodeSaved(VERSION_1);
  expect(saved.collections[0].entry).toEqual({ receipt: "r", label: "Bidder 1" });
  expect(encodeSaved(saved)).toBe(VERSION_1);
});

test.each([VERSION_1.replace('"version":1', '"version":2'), VERSION_1.slice(0, -1), '{"version":1}', "null"])(
  "newer or damaged text is not read: %#",
  (text) => expect(decodeSaved(text)).toBeUndefined(),
);
