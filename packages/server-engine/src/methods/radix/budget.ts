// From the noise of a value's mask to the error of a distance, which the sign has to tell from 0.

import { blockCiphertexts } from "@blindrank/shared-protocol";
import {
  encodingNoise,
  freshNoise,
  GAUSSIAN_MARGIN,
  LAPLACE_MARGIN,
  PRIME_SCALE,
  rescaleNoise,
  sumMargin,
} from "../../evaluator/noise.ts";
import { blendSize } from "../../gadgets/blend.ts";
import { CIRCUIT_BUDGET, wideOutputFor } from "../../gadgets/emit.ts";
import { designExactSign, exactSignNoise, SIGN_INPUT_SCALE } from "../../gadgets/exact-sign.ts";
import { floorFor } from "../../gadgets/refresh.ts";
import { blocksOf, WIDE_INPUT_SCALE } from "../../inputs/bits.ts";
import { digitsOfItem } from "./answers.ts";
import { type RadixConfig, type RadixJob, roundsOf } from "./config.ts";

/** The most that a distance may be off. The rest of ½ is the sign's gap, which has to exceed the imaginary error. */
const DISTANCE_BUDGET = 0.25;
/** The part of that for the errors of the signs of earlier rounds. */
const SIGN_BUDGET = 0.02;
/** A bin is the difference of two counts, whose errors are independent, or the size less a count. */
const BIN_GAIN = 1.5;
/** Scales drift up by less than this over the most rounds, since each prime is a little below 2³⁰. */
const SCALE_DRIFT = 2;
/** A round's refreshes beside those between the sign's polynomials: the distances, the cleaning and the choice. */
const FIXED_REFRESHES = 3;

/** The deviation of what one slot adds to a count, over all rounds. */
function slotNoise(job: RadixJob, ring: number): number {
  const { width, digitBits, layout, grid } = job;
  const rescale = (rescaleNoise(ring) / PRIME_SCALE ** width) ** 2;
  const fresh = (freshNoise(ring) / (width === 1 ? PRIME_SCALE : WIDE_INPUT_SCALE)) ** 2;
  // A value gets the choice of its own group, and the noise of its membership in every other.
  const membership = grid.lanes > 1 ? (blockCiphertexts(layout) - (layout.bits ?? 0)) * fresh : 0;
  // Two halves, their product and that with the mask, a sixteenth of two monomials, the bits, and the refresh.
  const narrowing = 4.2 * rescale + digitBits * (fresh + membership) + fresh;
  // The squares of the monomials' weights add up to ¼ at most. Each monomial has up to five rescales behind it.
  const counting = ((grid.lanes > 1 ? 5 : 3) * rescale + digitBits * fresh) / 4 + (grid.lanes > 1 ? rescale : 0);
  return Math.sqrt(Math.max(1, roundsOf(job)) * (narrowing + counting) + 4 * fresh);
}

function totalSize(job: RadixJob): number {
  const sizes = job.items.map((item) => {
    const digits = digitsOfItem(job, item);
    const weight = item.terms.reduce((sum, term) => sum + term.weight, 0);
    if (item.kind === "count") return job.count;
    return (
      job.grid.lanes * digits * 2 ** job.digitBits * blendSize(item.terms.length > 1 ? [weight, 0] : undefined, digits)
    );
  });
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** Undefined if no sign keeps this job within the budget. `top` is the most limbs that a refresh may give. */
export function designRadix(job: RadixJob, ring: number, top: number): RadixConfig | undefined {
  const { count, digitBits, batches, grid, source } = job;
  const [rounds, candidates, slots] = [roundsOf(job), 2 ** digitBits, blocksOf(job) * (ring / 2)];
  const targets = batches.flatMap((batch) => batch.targets);
  const factor = Math.max(1, ...targets.map((target) => target.factor));
  const range =
    Math.max(
      candidates,
      ...targets.map((target) => target.factor * count + (target.share > 0 ? Math.abs(target.offset) : 0)),
    ) + 1;

  const ofSlots = factor * sumMargin(slots) * slotNoise(job, ring);
  // The rounding of a weight is the same in every run of candidates, so it multiplies a whole sum.
  const ofWeights =
    (GAUSSIAN_MARGIN * encodingNoise(ring) * Math.sqrt(candidates * rounds + 1) * slots * range) / SIGN_INPUT_SCALE;
  const ofSignNoise =
    LAPLACE_MARGIN * exactSignNoise(ring) * Math.sqrt(2 * candidates * rounds) * (1 + digitBits) * range;
  const inputError = ofSlots + ofWeights + ofSignNoise + SIGN_BUDGET;
  if (inputError > (source.edges > 0 ? CIRCUIT_BUDGET / BIN_GAIN : DISTANCE_BUDGET)) return undefined;

  // An error in a sign is in every row of the choice, and each multiplies a distance or a count.
  const error = SIGN_BUDGET / (candidates * Math.max(1, rounds) * (1 + digitBits) * range);
  const refreshes = rounds * batches.length * (FIXED_REFRESHES + Math.ceil(Math.log2(range) / 4));
  const floor = floorFor(ring, 2 * PRIME_SCALE, Math.max(1, refreshes));
  const sign = designExactSign({ ring, range, inputError, error, maxStagePrimes: top - floor - 1 });
  if (!sign) return undefined;

  const masks = Math.max(1, (rounds - 1) * targets.length * blocksOf(job));
  const last = job.items[job.items.length - 1];
  return {
    ...job,
    method: "radix",
    distanceError: inputError,
    sign,
    decisionSpan: { top, floor },
    maskFloor: floorFor(ring, SCALE_DRIFT * PRIME_SCALE, masks),
    results: Array(Math.ceil((last.firstRow + digitsOfItem(job, last)) / grid.rows)).fill("wide"),
    output: wideOutputFor(totalSize(job) / (ring / 2)),
  };
}
