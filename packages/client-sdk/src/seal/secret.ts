// A SEAL key set's secret. No seed can stand for what SEAL samples, so it holds every ring's coefficients themselves.
import { RING_DIMENSIONS } from "@blindrank/ckks";

/** The smaller rings come first, and each is twice the last. */
const startOf = (ringDimension: number): number => ringDimension - RING_DIMENSIONS[0];

/** Each coefficient takes two bits, as itself plus 2. So bytes that a disk has zeroed are no secret at all. */
const SECRET_BYTES = RING_DIMENSIONS.reduce((sum, ringDimension) => sum + ringDimension) / 4;

export function isSecret(bytes: Uint8Array): boolean {
  return bytes.length === SECRET_BYTES && bytes.every((byte) => ((byte | (byte >> 1)) & 0x55) === 0x55);
}

/** Packs untransformed limbs of ternary polynomials modulo q, one after another, until there are enough. */
export function packSecret(q: number, nextLimb: () => Uint32Array): Uint8Array {
  const secret = new Uint8Array(SECRET_BYTES);
  for (let at = 0; at < 4 * SECRET_BYTES; ) {
    for (const residue of nextLimb()) secret[at >> 2] |= (((residue + 1) % q) + 1) << (2 * (at++ & 3));
  }
  return secret;
}

/** Each is −1, 0 or 1. */
export function coefficientsOf(secret: Uint8Array, ringDimension: number): Int8Array {
  const start = startOf(ringDimension) / 4;
  return new Int8Array(ringDimension).map((_, i) => ((secret[start + (i >> 2)] >> (2 * (i & 3))) & 3) - 2);
}
