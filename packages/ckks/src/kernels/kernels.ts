/** The byte offset of a block in the kernels' memory. */
export type Address = number;

/** The kernels work on this many places at once. */
export const TILE = 32;
/** The sums for this many rows fill half of a processor's vector registers. */
export const MAX_ROWS = 4;

/**
 * Everything that touches residues in bulk. A vector is n 32-bit residues, where n is a power of two from 32 up,
 * and q is a prime below 2³⁰. Inputs and outputs lie in [0, q), and `out` may be an input, unless stated otherwise.
 * No branch and no address depends on a residue.
 */
export interface Kernels {
  /** Fills two vectors with the bit-reversed powers of the smallest primitive 2n-th root, given any such root. */
  buildTwiddles(powers: Address, quotients: Address, n: number, q: number, root: number): void;
  ntt(out: Address, source: Address, n: number, q: number, powers: Address, quotients: Address): void;
  /** The inverse of `ntt`, times n·factor. */
  inverseNtt(
    out: Address,
    source: Address,
    n: number,
    q: number,
    powers: Address,
    quotients: Address,
    factor: number,
  ): void;
  add(out: Address, a: Address, b: Address, n: number, q: number): void;
  multiply(out: Address, source: Address, n: number, q: number, factor: number): void;
  /**
   * (constant + Σ xᵢ·yᵢ) / 2³² mod q. `terms` holds `count` pairs of words (xᵢ, yᵢ). Each xᵢ is the address of
   * a vector of anything below 2³⁰. The first `pairs` yᵢ are addresses of vectors, and the rest are scalars.
   */
  sumProducts(out: Address, n: number, q: number, terms: Address, pairs: number, count: number, constant: number): void;
  /**
   * Σ xᵢ·cᵢ / 2³² mod q for up to `MAX_ROWS` rows of scalars, in one pass over the xᵢ. `table` holds the addresses of
   * `count` vectors of anything below 2³⁰, at least one, and then `height` rows: `out`, q and `count` scalars.
   * The four words for each row that follow are the kernel's to spoil. No `out` may be an input, and no
   * scalar a secret.
   */
  combineRows(n: number, table: Address, count: number, height: number): void;
  /** Σ xᵢ·rᵢ, rounded, at places [from, to), multiples of `TILE`. `terms` holds `count` pairs (address, 32-bit float). */
  roundFractions(out: Address, from: number, to: number, terms: Address, count: number): void;
  /**
   * Adds to each number high·2²⁹ + low the ones among the low 21 bits of its word of `heads`, less those of `tails`.
   * It takes whole-number operations alone: beside a large message, a double would drop the error.
   */
  addErrors(high: Address, low: Address, heads: Address, tails: Address, n: number): void;
  /** The table with which `permute` applies X → X^element to a transformed vector. */
  buildPermutation(out: Address, n: number, element: number): void;
  /** `out` must differ from `source`. */
  permute(out: Address, source: Address, n: number, permutation: Address): void;
  /** Writes 30 bits for each residue, little-endian, at any alignment. The bytes must lie apart from `source`. */
  pack(bytes: Address, source: Address, n: number): void;
  /** Undoes `pack`, and tells whether every residue is below q. */
  unpack(out: Address, bytes: Address, n: number, q: number): 0 | 1;
  /**
   * Cuts any number of words to their low 30 bits, moves those below q to the front, and counts them. Its addresses
   * tell which words were dropped, and nothing of those that are kept.
   */
  keepBelow(words: Address, count: number, q: number): number;
}

/** Gives kernels that work on this memory, however it grows. */
export type KernelLoader = (memory: WebAssembly.Memory) => Promise<Kernels>;
