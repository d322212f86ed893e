import { CkksError } from "./errors.ts";
import { isPrime, nttPrimes, PRIME_BITS } from "./primes.ts";

/**
 * The largest log2(QP) with 128 bits of classical security, for a uniform ternary secret and σ ≈ 3.2.
 * From "Security Guidelines for Implementing Homomorphic Encryption" (Bossuat et al., 2024).
 */
const MAX_LOG_QP: ReadonlyMap<number, number> = new Map([
  [2 ** 13, 214],
  [2 ** 14, 430],
  [2 ** 15, 868],
  [2 ** 16, 1747],
  [2 ** 17, 3523],
]);

export const RING_DIMENSIONS: readonly number[] = Object.freeze([...MAX_LOG_QP.keys()]);

/** A ring and a chain of primes, not yet checked. */
export interface Chain {
  readonly ringDimension: number;
  readonly primes: readonly number[];
}

export function modulusBits(primes: readonly number[]): number {
  return primes.reduce((bits, prime) => bits + Math.log2(prime), 0);
}

function securityBound(ringDimension: number): number {
  const bound = MAX_LOG_QP.get(ringDimension);
  if (bound === undefined) {
    throw new CkksError(`ring dimension ${ringDimension} is not one of ${RING_DIMENSIONS.join(", ")}`);
  }
  return bound;
}

function checkPrime(prime: number, ringDimension: number): void {
  if (!Number.isInteger(prime) || prime < 2 ** (PRIME_BITS - 1) || prime >= 2 ** PRIME_BITS) {
    throw new CkksError(`modulus ${prime} is not a whole number of ${PRIME_BITS} bits`);
  }
  if (!isPrime(prime)) throw new CkksError(`modulus ${prime} is not prime`);
  if (prime % (2 * ringDimension) !== 1) throw new CkksError(`prime ${prime} is not 1 modulo ${2 * ringDimension}`);
}

/** A chain that has 128 bits of security even when all its primes are in use. Checked once, then immutable. */
export class Parameters implements Chain {
  static readonly #standard = new Map<number, Parameters>();

  readonly ringDimension: number;
  readonly primes: readonly number[];

  constructor({ ringDimension, primes }: Chain) {
    const bound = securityBound(ringDimension);
    if (primes.length === 0) throw new CkksError("the chain has no primes");
    for (const prime of primes) checkPrime(prime, ringDimension);
    if (new Set(primes).size < primes.length) throw new CkksError("a prime occurs twice in the chain");
    const bits = Math.ceil(modulusBits(primes));
    if (bits > bound) {
      throw new CkksError(
        `a modulus of ${bits} bits at ring dimension ${ringDimension} is below 128-bit security, which allows ${bound}`,
      );
    }
    this.ringDimension = ringDimension;
    this.primes = Object.freeze([...primes]);
    Object.freeze(this);
  }

  /**
   * The longest secure chain of the largest primes. Every ciphertext and key uses a prefix of it, so all that is
   * ever published under one secret lives modulo a divisor of one secure modulus.
   */
  static standard(ringDimension: number): Parameters {
    let parameters = Parameters.#standard.get(ringDimension);
    if (!parameters) {
      const bound = securityBound(ringDimension);
      const primes = nttPrimes(ringDimension, Math.ceil(bound / (PRIME_BITS - 1)));
      while (modulusBits(primes) > bound) primes.pop();
      parameters = new Parameters({ ringDimension, primes });
      Parameters.#standard.set(ringDimension, parameters);
    }
    return parameters;
  }
}
