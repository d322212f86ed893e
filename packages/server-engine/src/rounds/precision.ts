// Lays a request out in two rounds, and chooses their polynomials.
import type { Accuracy } from "../approximation/sign-design.ts";
import { encodingNoise, GAUSSIAN_MARGIN, LAPLACE_MARGIN, PRIME_SCALE, rescaleNoise } from "../evaluator/noise.ts";
import { powerOfTwoAbove } from "../matrix/grid.ts";
import type { Brief } from "../statistics/brief.ts";
import { CIRCUIT_BUDGET, outputFor } from "../statistics/budget.ts";
import { designComparison, digitSpan, inputNoise, MAX_IMAGINARY_RANK } from "../statistics/comparison-design.ts";
import { baseFor, type Geometry, MAX_BASE } from "../statistics/frame.ts";
import { designStep } from "../statistics/step-design.ts";
import { orderingsOf, type Wish } from "../statistics/wishes.ts";
import { answerRows, type RoundsBlueprint } from "./blueprint.ts";

/** Fewer values fit one tile of pairs, at half the depth. */
const LEAST_COUNT = 257;
const RANK_BUDGET = 0.15;
/** The error of a heat's mask. The final compares what it picks, and must still see equal digits as equal. */
const MASK_BUDGET = 1e-4;
/** The scale that is left for the mask that places a heat's winners. */
const PLACING_SCALE = 2 ** 27;

/** From the fewest digits to the most. None unless all that is wished for is the first value, or its position. */
export function* roundsGeometries(
  { input, storage }: Brief,
  wishes: readonly Wish[],
  slots: number,
): Generator<Geometry> {
  if (input.kind !== "numbers" || storage || input.batch > 1 || input.length < LEAST_COUNT) return;
  const wantsFirst = (wish: Wish): boolean =>
    (wish.kind === "value" || wish.kind === "index") && wish.run.first === 1 && wish.run.count === 1;
  if (!wishes.every(wantsFirst) || orderingsOf(wishes).length > 1) return;
  const { length: count, levels } = input;
  const rows = powerOfTwoAbove(Math.sqrt(count));
  const lanes = powerOfTwoAbove(count / rows);
  const grid = { rows, columns: slots / rows / lanes, lanes };
  // To the client, the heats are blocks of one vector, side by side.
  const shape = {
    version: 1,
    rows,
    columns: slots / rows,
    lanes: 1,
    period: lanes,
    instances: 1,
    digitLanes: 1,
    groups: 1,
  } as const;
  for (let parts = Math.ceil(Math.log(levels) / Math.log(MAX_BASE)) || 1; grid.columns > 1; parts++) {
    const geometry = {
      grid,
      layout: { ...shape, parts, base: baseFor(levels, parts) },
      count,
      instances: 1,
      digitParts: parts,
    };
    if (answerRows(geometry).heat >= rows) return;
    yield geometry;
    if (geometry.layout.base === 2) return;
  }
}

/** Bounds the error of a sum of `count` masks 3m² − 2m³, given that of the step function, which is 1 − 2m. */
function maskError({ bias, deviation }: Accuracy, count: number): number {
  return ((bias + LAPLACE_MARGIN * deviation) ** 2 + count * (bias + 2 * deviation) ** 2) * (3.1 / 4);
}

/** Undefined if no polynomials keep this layout within the budget. Both rounds use the same ones. */
export function designRounds(
  geometry: Geometry,
  request: Brief,
  wishes: readonly Wish[],
  ring: number,
): RoundsBlueprint | undefined {
  const { grid, digitParts } = geometry;
  const sigma = rescaleNoise(ring) / PRIME_SCALE;
  const placing = (GAUSSIAN_MARGIN * encodingNoise(ring) * Math.sqrt(grid.lanes)) / PLACING_SCALE;
  const ownNoise = inputNoise(request, ring) + MASK_BUDGET + placing;
  const pickError = Math.max(digitSpan(geometry), grid.rows) * (ownNoise + MASK_BUDGET + (LAPLACE_MARGIN * sigma) / 2);
  if (pickError > CIRCUIT_BUDGET) return undefined;
  const comparison = designComparison({
    ring,
    geometry,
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
    accepts: (accuracy) => maskError(accuracy, grid.rows) <= MASK_BUDGET,
  });
  return (
    step && {
      ...geometry,
      method: "rounds",
      source: { kind: "numbers" },
      results: ["winners"],
      output: outputFor({ meanSize: 1, terms: geometry.layout.base, outlets: digitParts + 2, covered: false }),
      ordering: wishes[0].ordering,
      wantsValue: wishes.some(({ kind }) => kind === "value"),
      wantsIndex: wishes.some(({ kind }) => kind === "index"),
      comparison: comparison.stages,
      realTallies,
      step,
    }
  );
}
