// All randomness, and all of it from WebCrypto.
import { SEED_BYTES, UniformStream } from "./uniform.ts";

/** `getRandomValues` fills no more than 65,536 bytes at once. */
const WORDS_PER_DRAW = 16_384;
/** The largest multiple of 3 that the stream can draw below, so that residues modulo 3 are exactly uniform. */
const TERNARY_RANGE = 2 ** 30 - 1;

export function randomSeed(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(SEED_BYTES));
}

/** The words must not lie in shared memory. */
export function fillRandomly(words: Uint32Array): Uint32Array {
  for (let at = 0; at < words.length; at += WORDS_PER_DRAW)
    crypto.getRandomValues(words.subarray(at, at + WORDS_PER_DRAW) as Uint32Array<ArrayBuffer>);
  return words;
}

/** For x below 2³⁰, without a division, whose time can depend on x. 2¹⁶ is 1 modulo 3, and 43,691 is ⌈2¹⁷/3⌉. */
function moduloThree(x: number): number {
  const folded = (x >>> 16) + (x & 0xffff);
  return folded - 3 * (Math.imul(folded, 43_691) >>> 17);
}

/** Uniform on {−1, 0, 1}, expanded from a secret seed. Each count has a stream of its own. */
export async function sampleTernary(seed: Uint8Array, count: number): Promise<Int8Array> {
  const uniform = await (await UniformStream.from(seed)).limb(count, 0, count, TERNARY_RANGE);
  const ternary = new Int8Array(count);
  for (let i = 0; i < count; i++) ternary[i] = moduloThree(uniform[i]) - 1;
  new Uint8Array(uniform.buffer).fill(0);
  return ternary;
}
