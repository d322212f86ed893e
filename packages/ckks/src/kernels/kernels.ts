/** The byte offset of a block in the kernels' memory. */
export type Address = number;

/**
 * Everything that touches residues in bulk. A vector is n 32-bit residues, where n is a power of two from 32 up,
 * and q is a prime below 2³⁰. Inputs and outputs lie in [0, q), and `out` may be an input, unless stated otherwise.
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
  /**
   * (constant + Σ xᵢ·yᵢ) / 2³² mod q. `terms` holds `count` pairs of words (xᵢ, yᵢ). Each xᵢ is the address of
   * a vector of anything below 2³⁰. The first `pairs` yᵢ are addresses of vectors, and the rest are scalars.
   */
  sumProducts(out: Address, n: number, q: number, terms: Address, pairs: number, count: number, constant: number): void;
  /** Σ xᵢ·rᵢ, rounded, at places [from, to), multiples of 8. `terms` holds `count` pairs (address, 32-bit float). */
  roundFractions(out: Address, from: number, to: number, terms: Address, count: number): void;
  /** The table with which `permute` applies X → X^element to a transformed vector. */
  buildPermutation(out: Address, n: number, element: number): void;
  /** `out` must differ from `source`. */
  permute(out: Address, source: Address, n: number, permutation: Address): void;
}
