import type { Ciphertext, Evaluator } from "../evaluator/evaluator.ts";
import { depthOf, evaluateSeries, seriesInputScale } from "./paterson-stockmeyer.ts";
import type { Series } from "./series.ts";

/** One polynomial of a composite, and the primes that it spends on each level. */
export interface SignStage {
  readonly series: Series;
  readonly width: number;
}

/** In primes. */
export function compositeDepth(stages: readonly SignStage[]): number {
  return stages.reduce((depth, { series, width }) => depth + width * depthOf(series.length - 1), 0);
}

/** One polynomial after the other, ending at the scale of one prime. With the stages of `designSign`, the sign of x. */
export function evaluateComposite(evaluator: Evaluator, x: Ciphertext, stages: readonly SignStage[]): Ciphertext {
  return stages.reduce((input, { series, width }, index) => {
    const limbs = input.limbs - width * depthOf(series.length - 1);
    const next = stages[index + 1];
    const scale = next ? seriesInputScale(evaluator, limbs, next.width) : evaluator.divisor(limbs);
    return evaluateSeries(evaluator, input, series, { scale, width });
  }, x);
}
