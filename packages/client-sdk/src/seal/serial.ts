// SEAL's uncompressed serialisation, the only way for residues into and out of its objects. All is little-endian.

/** Limb i holds the residues modulo prime i. */
export type Limbs = readonly Uint32Array[];

/** The magic number, this header's length, version 4.1, no compression, and two spare bytes. The size follows. */
const HEADER = Uint8Array.of(0x5e, 0xa1, 16, 4, 1, 0, 0, 0);
const WORD_BYTES = 8;

const word = (value: number): BigUint64Array => BigUint64Array.of(BigInt(value));

/** An object's header and fields, and then its residues: an array of 64-bit words, with a header and a count. */
function serialise(fields: readonly ArrayBufferView[], ringDimension: number, count: number, limbs: Limbs): Uint8Array {
  const arrayBytes = WORD_BYTES * (3 + count * ringDimension);
  const size = fields.reduce((sum, { byteLength }) => sum + byteLength, 2 * WORD_BYTES + arrayBytes);
  // It ends on a word's boundary, so that the residues begin on one.
  const padded = new Uint32Array(2 * Math.ceil(size / WORD_BYTES));
  const bytes = new Uint8Array(padded.buffer, padded.byteLength - size);
  let at = 0;
  for (const part of [HEADER, word(size), ...fields, HEADER, word(arrayBytes), word(count * ringDimension)]) {
    bytes.set(new Uint8Array(part.buffer), at);
    at += part.byteLength;
  }
  limbs.forEach((limb, index) => {
    const first = padded.length - 2 * (count - index) * ringDimension;
    for (let i = 0; i < ringDimension; i++) padded[first + 2 * i] = limb[i];
  });
  return bytes;
}

/** One of SEAL's levels: the hash by which it knows it, and its size. */
export interface Shape {
  readonly id: BigUint64Array;
  readonly ringDimension: number;
  readonly limbs: number;
}

/** For a secret key too. Limbs that are left out at the end are zero. */
export function plaintextBytes({ id, ringDimension, limbs }: Shape, residues: Limbs, scale = 1): Uint8Array {
  return serialise([id, word(limbs * ringDimension), Float64Array.of(scale)], ringDimension, limbs, residues);
}

/** For a public key too. `residues` are those of c0 and then of c1. Its scale and its correction factor are 1. */
export function ciphertextBytes({ id, ringDimension, limbs }: Shape, residues: Limbs, transformed = true): Uint8Array {
  const fields = [id, Uint8Array.of(Number(transformed)), word(2), word(ringDimension), word(limbs)];
  return serialise([...fields, Float64Array.of(1), word(1)], ringDimension, 2 * limbs, residues);
}

/** The last `count` limbs of a saved object. */
export function limbsOf(bytes: Uint8Array, ringDimension: number, count: number): Uint32Array[] {
  return Array.from({ length: count }, (_, index) => {
    const view = new DataView(
      bytes.buffer,
      bytes.byteOffset + bytes.length - WORD_BYTES * (count - index) * ringDimension,
    );
    const limb = new Uint32Array(ringDimension);
    for (let i = 0; i < ringDimension; i++) limb[i] = view.getUint32(WORD_BYTES * i, true);
    return limb;
  });
}
