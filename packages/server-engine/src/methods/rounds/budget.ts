// Puts the errors of compare, step, one-hot and pick together, and chooses polynomials that keep the budget.

import type { RankedOutput } from "@blindrank/shared-protocol";
import { digitSpan, type Packing } from "../../circuit/packing.ts";
import { encodingNoise, GAUSSIAN_MARGIN, LAPLACE_MARGIN, PRIME_SCALE, rescaleNoise } from "../../evaluator/noise.ts";
import { designComparison, MAX_IMAGINARY_RANK } from "../../gadgets/compare.ts";
import { CIRCUIT_BUDGET, outputFor } from "../../gadgets/emit.ts";
import { cleanMaskError } from "../../gadgets/one-hot.ts";
import { pickError } from "../../gadgets/pick.ts";
import { designStep } from "../../gadgets/step.ts";
import { inputNoise } from "../../inputs/input.ts";
import type { JobRequest } from "../../query/request.ts";
import type { RoundsConfig } from "./config.ts";

const RANK_BUDGET = 0.15;
/** The error of a heat's mask. The final compares what it picks, and must still see equal digits as equal. */
const MASK_BUDGET = 1e-4;
/** The scale that is left for the mask that places a heat's winners. */
const PLACING_SCALE = 2 ** 27;

/** Undefined if no polynomials keep this layout within the budget. Both rounds use the same ones. */
export function designRounds(
  packing: Packing,
  request: JobRequest,
  outputs: readonly RankedOutput[],
  ring: number,
): RoundsConfig | undefined {
  const { grid, digitParts } = packing;
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const placing = (GAUSSIAN_MARGIN * encodingNoise(ring) * Math.sqrt(grid.lanes)) / PLACING_SCALE;
  const ownNoise = inputNoise(request, ring) + MASK_BUDGET + placing;
  // The winner's digits and its place in its heat are picked twice, and both carry the noise of the first round.
  const span = Math.max(digitSpan(packing), grid.rows);
  if (pickError(2 * MASK_BUDGET, span, span * (ownNoise + (LAPLACE_MARGIN * sigma) / 2)) > CIRCUIT_BUDGET)
    return undefined;
  const comparison = designComparison({
    ring,
    packing,
    blocks: 1,
    strict: true,
    usesEqual: false,
    ownNoise,
    sideNoise: sigma / Math.SQRT2,
    budget: 2 * RANK_BUDGET,
  });
  if (!comparison) return undefined;
  const realTallies = comparison.rankNoise > MAX_IMAGINARY_RANK;
  const step = designStep({
    ring,
    lastRank: grid.rows,
    thresholds: [1.5],
    rankError: RANK_BUDGET,
    imaginaryError: realTallies ? LAPLACE_MARGIN * sigma : comparison.rankNoise,
    largestTally: grid.rows,
    accepts: (accuracy) => cleanMaskError(accuracy, grid.rows) <= MASK_BUDGET,
  });
  return (
    step && {
      ...packing,
      method: "rounds",
      source: { kind: "numbers" },
      results: ["winners"],
      output: outputFor({ meanSize: 1, terms: packing.layout.base, destinations: digitParts + 2, covered: false }),
      ordering: outputs[0].ordering,
      wantsValue: outputs.some(({ kind }) => kind === "value"),
      wantsIndex: outputs.some(({ kind }) => kind === "index"),
      comparison: comparison.stages,
      realTallies,
      step,
    }
  );
}
