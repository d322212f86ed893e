import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { depthOf, evaluateSeries, seriesInputScale } from "./paterson-stockmeyer.ts";
import type { Series } from "./series.ts";

/** One polynomial of a composite, and the primes that it spends on each level. */
export interface SignStage {
  readonly series: Series;
  readonly width: number;
}

/** The sign of x, as closely as `designSign` promised for these stages, at the scale of one prime. */
export function evaluateSign(evaluator: Evaluator, x: Ciphertext, stages: readonly SignStage[]): Ciphertext {
  return stages.reduce((input, { series, width }, index) => {
    const limbs = input.limbs - width * depthOf(series.length - 1);
    const next = stages[index + 1];
    const scale = next ? seriesInputScale(evaluator, limbs, next.width) : evaluator.divisor(limbs);
    return evaluateSeries(evaluator, input, series, { scale, width });
  }, x);
}
