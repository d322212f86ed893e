import fc from "fast-check";
import { expect, test } from "vitest";
import { CkksError } from "./errors.ts";
import { largestResidue, packedBytes } from "./packing.ts";
import { nttPrimes } from "./primes.ts";
import { createPrivateRing } from "./private-ring.ts";

const N = 32;
const [q] = nttPrimes(N, 1);
const residue = fc.oneof(fc.nat(q - 1), fc.constantFrom(0, q - 1));
const limb = fc.array(residue, { minLength: N, maxLength: N }).map((residues) => Uint32Array.from(residues));

const { ring, heap } = await createPrivateRing({ ringDimension: N, primes: [q] });
const [block] = heap.allocate(1);

function packLimb(bytes, index, residues) {
  ring.words(block).set(residues);
  ring.pack(bytes, index, block);
}

function unpacked(bytes, index) {
  ring.unpack(block, bytes, index, 0);
  return ring.words(block).slice();
}

test("the bytes are one little-endian number with 30 bits for each residue", () => {
  fc.assert(
    fc.property(limb, (residues) => {
      const bytes = new Uint8Array(packedBytes(N, 1));
      packLimb(bytes, 0, residues);
      expect(8 * bytes.length).toBe(30 * N);
      expect(bytes.reduceRight((sum, byte) => (sum << 8n) + BigInt(byte), 0n)).toBe(
        residues.reduceRight((sum, x) => (sum << 30n) + BigInt(x), 0n),
      );
    }),
  );
});

test("limbs come back from unaligned bytes, and none spills into its neighbours", () => {
  fc.assert(
    fc.property(fc.tuple(limb, limb, limb), fc.integer({ min: 1, max: 8 }), (limbs, offset) => {
      const buffer = new Uint8Array(offset + packedBytes(N, 3) + 1).fill(0xff);
      const bytes = buffer.subarray(offset, -1);
      for (const index of [2, 0, 1]) packLimb(bytes, index, limbs[index]);
      expect(limbs.map((_, index) => unpacked(bytes, index))).toEqual(limbs);
      expect([buffer[offset - 1], buffer.at(-1)]).toEqual([0xff, 0xff]);
    }),
  );
});

test.each([q, q + 1, 2 ** 30 - 1])("the residue %i is refused at every place", (value) => {
  for (let place = 0; place < N; place++) {
    const bytes = new Uint8Array(packedBytes(N, 1));
    packLimb(bytes, 0, new Uint32Array(N).with(place, value));
    expect(() => unpacked(bytes, 0)).toThrow(new CkksError(`a residue is not below its prime, ${q}`));
  }
});

test("the largest residue is found without unpacking", () => {
  const anyLimb = fc.array(fc.noBias(fc.nat(2 ** 30 - 1)), { minLength: N, maxLength: N });
  fc.assert(
    fc.property(anyLimb, (residues) => {
      const bytes = new Uint8Array(1 + packedBytes(N, 1)).subarray(1);
      packLimb(bytes, 0, residues);
      expect(largestResidue(bytes)).toBe(Math.max(...residues));
    }),
  );
});

test("bytes that end early are refused", () => {
  const bytes = new Uint8Array(packedBytes(N, 2) - 1);
  expect(() => unpacked(bytes, 1)).toThrow(new CkksError("the bytes end before limb 1 does"));
});
