import fc from "fast-check";
import { expect, test } from "vitest";
import { blockBytes, Heap } from "./heap.ts";
import { createMemory } from "./kernels/wasm.ts";

const N = 2 ** 16;

test("blocks in use are aligned, lie inside the memory and never overlap", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -60, max: 90 }), { minLength: 1 }), (changes) => {
      const memory = createMemory(false);
      const heap = new Heap(memory, N);
      const live = [];
      for (const change of changes) {
        if (change < 0) heap.free(live.splice(0, -change));
        else live.push(...heap.allocate(change));
        const sorted = live.toSorted((a, b) => a - b);
        const limitOf = (i) => sorted[i + 1] ?? memory.buffer.byteLength;
        expect(sorted.filter((block, i) => block % 64 !== 0 || block + 4 * N > limitOf(i))).toEqual([]);
        expect(heap.blocksInUse).toBe(live.length);
      }
    }),
    { numRuns: 30 },
  );
});

test("freed blocks are used again before the memory grows", () => {
  const memory = createMemory(false);
  const heap = new Heap(memory, N);
  const first = heap.allocate(200);
  const { byteLength } = memory.buffer;
  heap.free(first);
  expect(new Set(heap.allocate(200))).toEqual(new Set(first));
  expect(memory.buffer.byteLength).toBe(byteLength);
});

test("all 4 GiB can be handed out, and a request beyond them fails without harm", () => {
  const heap = new Heap(createMemory(false), N);
  const capacity = Math.floor(2 ** 32 / blockBytes(N));
  heap.allocate(capacity - 1);
  expect(() => heap.allocate(2)).toThrow(RangeError);
  expect(heap.allocate(1)).toEqual([(capacity - 1) * blockBytes(N)]);
  expect(heap.blocksInUse).toBe(capacity);
});
