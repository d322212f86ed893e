import fc from "fast-check";
import { expect, test } from "vitest";
import { CkksError } from "./errors.ts";
import { packedBytes, packLimb, unpackLimb } from "./packing.ts";
import { nttPrimes } from "./primes.ts";

const N = 32;
const [q] = nttPrimes(N, 1);
const residue = fc.oneof(fc.nat(q - 1), fc.constantFrom(0, q - 1));
const limb = fc.array(residue, { minLength: N, maxLength: N }).map((residues) => Uint32Array.from(residues));

function unpacked(bytes, index) {
  const residues = new Uint32Array(N);
  unpackLimb(residues, bytes, index, q);
  return residues;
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
