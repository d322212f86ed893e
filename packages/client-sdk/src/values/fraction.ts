import { type Decimal, toDecimal } from "@blindrank/shared-protocol";

/** More digits than any tie between two doubles has, so that cutting a fraction off here never changes its rounding. */
const DIGITS = 1100;

/** Finite numbers as multiples of one power of ten. */
export function onCommonExponent(values: readonly number[]): { mantissas: bigint[]; exponent: number } {
  const decimals = values.map(toDecimal);
  const exponent = decimals.reduce((least, decimal) => Math.min(least, decimal.exponent), Number.POSITIVE_INFINITY);
  return {
    mantissas: decimals.map((decimal) => decimal.mantissa * 10n ** BigInt(decimal.exponent - exponent)),
    exponent,
  };
}

/** The double that is nearest to decimal/denominator. */
export function nearestDouble({ mantissa, exponent }: Decimal, denominator = 1n): number {
  if (denominator === 1n) return Number(`${mantissa}e${exponent}`);
  const scaled = mantissa * 10n ** BigInt(DIGITS);
  // A last digit of 1 stands for whatever was cut off.
  const sticky = scaled % denominator === 0n ? "0" : "1";
  return Number(`${scaled / denominator}${sticky}e${exponent - DIGITS - 1}`);
}

/** a + (b − a)·numerator/denominator, rounded once. */
export function interpolate(a: number, b: number, numerator: bigint, denominator: bigint): number {
  const { mantissas, exponent } = onCommonExponent([a, b]);
  return nearestDouble(
    { mantissa: mantissas[0] * (denominator - numerator) + mantissas[1] * numerator, exponent },
    denominator,
  );
}
