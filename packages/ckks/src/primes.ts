import { multiplyMod, powerMod } from "./modular.ts";

/** Lazy butterflies keep up to 4q in a 32-bit lane. */
export const PRIME_BITS = 30;

/** Miller–Rabin with these bases is exact below 3.2·10⁹. */
const WITNESSES = [2, 3, 5, 7];

/** For a candidate below 2³⁰. */
export function isPrime(candidate: number): boolean {
  if (candidate <= 7 || candidate % 2 === 0) return WITNESSES.includes(candidate);
  const twos = 31 - Math.clz32((candidate - 1) & (1 - candidate));
  return WITNESSES.every((witness) => {
    let power = powerMod(witness, (candidate - 1) >>> twos, candidate);
    if (power === 1) return true;
    for (let round = 0; round < twos; round++, power = multiplyMod(power, power, candidate)) {
      if (power === candidate - 1) return true;
    }
    return false;
  });
}

/** The `count` largest primes below 2³⁰ that are 1 modulo 2n, largest first. */
export function nttPrimes(ringDimension: number, count: number): number[] {
  const step = 2 * ringDimension;
  const primes: number[] = [];
  for (let candidate = 2 ** PRIME_BITS - step + 1; primes.length < count && candidate > step; candidate -= step) {
    if (isPrime(candidate)) primes.push(candidate);
  }
  return primes;
}

/** Some primitive 2n-th root of unity, for a prime q ≡ 1 mod 2n. */
export function primitiveRoot(ringDimension: number, q: number): number {
  for (let base = 2; ; base++) {
    const root = powerMod(base, (q - 1) / (2 * ringDimension), q);
    if (powerMod(root, ringDimension, q) === q - 1) return root;
  }
}
