import { CHUNK_BYTES } from "@blindrank/shared-protocol";
import { expect, test } from "vitest";
import { borrowChunk, MAX_MESSAGE_BYTES, returnChunk } from "./chunks.ts";

test.each([0, 2 ** 18, 2 ** 18 + 1, CHUNK_BYTES / 2, CHUNK_BYTES / 2 + 1, MAX_MESSAGE_BYTES])(
  "a chunk of %i bytes has that length, and not much more room",
  (size) => {
    const chunk = borrowChunk(size);
    expect(chunk.length).toBe(size);
    expect(chunk.buffer.byteLength).toBeLessThanOrEqual(2.2 * size);
  },
);

test("a chunk that is given back twice is lent once", () => {
  const chunk = borrowChunk(3e6);
  returnChunk(chunk);
  returnChunk(chunk);
  expect(borrowChunk(4e6).buffer === chunk.buffer).toBe(true);
  expect(borrowChunk(4e6).buffer === chunk.buffer).toBe(false);
});

test("only so many chunks are kept", () => {
  const borrowMany = () => Array.from({ length: 40 }, () => borrowChunk(CHUNK_BYTES));
  const first = borrowMany();
  first.forEach(returnChunk);
  const reused = borrowMany().filter(({ buffer }) => first.some((chunk) => chunk.buffer === buffer));
  expect(reused.length).toBe(Math.floor(2 ** 27 / MAX_MESSAGE_BYTES));
});
