import { greatestCommonDivisor, toDecimal } from "./decimal.ts";
import { MAX_GRID_LEVELS } from "./levels.ts";

/** Whole weights multiply the noise. This covers the median, quartiles, deciles and every multiple of 5%. */
const MAX_BLEND_DENOMINATOR = 20n;

/** A quantile lies numerator/denominator of the way from the `lower`-th smallest value to the next. */
export interface QuantilePosition {
  readonly lower: number;
  readonly numerator: bigint;
  readonly denominator: bigint;
  /**
   * What the result holds: the `single` value; the `blend` of both neighbours, times the denominator; or the
   * `pair` of neighbours, where the weights are too fine or the levels lie on no even grid.
   */
  readonly form: "single" | "blend" | "pair";
}

function positionOf(q: number, length: number, levels: number): QuantilePosition {
  const { mantissa, exponent } = toDecimal(q);
  const unit = 10n ** BigInt(-exponent);
  const position = mantissa * BigInt(length - 1);
  const divisor = greatestCommonDivisor(position % unit, unit);
  const denominator = unit / divisor;
  const blends = denominator <= MAX_BLEND_DENOMINATOR && levels <= MAX_GRID_LEVELS;
  return {
    lower: Number(position / unit) + 1,
    numerator: (position % unit) / divisor,
    denominator,
    form: denominator === 1n ? "single" : blends ? "blend" : "pair",
  };
}

/** Linear interpolation, as NumPy's default, for a `quantile` or a `median`. */
export function quantilePositions(query: object, length: number, levels: number): QuantilePosition[] {
  return fractionsOf(query).map((q) => positionOf(q, length, levels));
}

/** A group's blend takes a search for each unit of its denominator. This covers the median and the quartiles. */
const MAX_GROUP_BLEND_DENOMINATOR = 4n;

/** q in its lowest terms, and whether a group's result holds that many times its quantile, or else both neighbours. */
export function groupQuantile(q: number, levels: number): { numerator: bigint; denominator: bigint; blends: boolean } {
  const { lower, numerator, denominator } = positionOf(q, 2, levels);
  const blends = denominator === 1n || (denominator <= MAX_GROUP_BLEND_DENOMINATOR && levels <= MAX_GRID_LEVELS);
  return { numerator: numerator + BigInt(lower - 1), denominator, blends };
}

/** The fractions that a `quantile` or a `median` asks for. */
export function fractionsOf(query: object): number[] {
  return "q" in query ? [query.q as number | number[]].flat() : [0.5];
}
