// The third step of a round: only the values that have the chosen digit stay in the running. For each half of the
// digit, the mean of monomial·(the chosen digit's monomial) is 1 where all its bits agree, and 0 elsewhere.

import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import { refresh } from "../../gadgets/refresh.ts";
import { membershipColumns } from "../../inputs/bits.ts";
import { sumWindow } from "../../matrix/grid.ts";
import {
  bitsOfRound,
  candidateAt,
  decisionPattern,
  halvesOf,
  limbsOf,
  monomialAt,
  type RadixContext,
  roundsOf,
  WEIGHT_DEPTH,
  WIDE_SCALE,
} from "./config.ts";
import { type Factor, monomials, product } from "./monomials.ts";

/** Spreads the monomials of one search's chosen digit over all slots, each group's in its own lanes. */
export function spreadChoice(context: RadixContext, round: number, batch: number, column: number): void {
  const { evaluator, config } = context;
  const { grid, digitBits } = config;
  const choice = context.read(`choice ${round}`, batch);
  const halves = halvesOf(bitsOfRound(config, round));
  halves.forEach((bits, half) => {
    // Only for their scales. Each chosen monomial gets the scale that evens its product out with the others'.
    monomials(context, 0, bits).forEach((monomial, subset) => {
      if (!monomial) return;
      const weights = decisionPattern(config, (row, at) =>
        at === column ? monomialAt(subset, candidateAt(config, round, row) >> (half * halves[0].length)) : 0,
      );
      const scale = (WIDE_SCALE * PRIME_SCALE ** config.width) / monomial.scale / 2 ** bits.length;
      const own = evaluator.combine({ terms: [[choice, weights]] }, { drop: WEIGHT_DEPTH, scale });
      const spread = sumWindow(evaluator, own, grid.lanes, 2 ** digitBits * grid.columns);
      context.write(spread, `chosen ${round} ${half} ${subset}`, batch * grid.columns + column);
    });
  });
}

/** For each of some blocks, what the lanes hold for the group of each of its values. */
function lookUp(context: RadixContext, blocks: readonly number[], lanes: Ciphertext): Ciphertext[] {
  const { evaluator, config } = context;
  const groups = config.grid.lanes;
  if (groups === 1) return blocks.map(() => lanes);
  const members = blocks.map((block) => membershipColumns(context, block));
  const sum = (products: [Ciphertext, Ciphertext][]): Ciphertext =>
    evaluator.combine({ products }, { drop: config.width });
  // The shift t needs the lanes moved right by t. They repeat, so that is left by the number of groups less t.
  let moved = lanes;
  const parts = members.map((): Ciphertext[] => []);
  for (let high = Math.max(0, members[0].high.length - 1); high >= 0; high--) {
    const byLow: Ciphertext[] = [];
    for (let low = members[0].low.length - 1; low >= 0; low--) byLow[low] = moved = evaluator.rotate(moved, 1);
    members.forEach(({ low }, i) => {
      parts[i][high] = sum(low.map((member, shift) => [member, byLow[shift]]));
    });
  }
  return members.map(({ high }, i) =>
    high.length === 0 ? parts[i][0] : sum(high.map((member, shift) => [member, parts[i][shift]])),
  );
}

/** The masks of some searches for the round after this one, for each of some blocks, refreshed. */
export function narrowMasks(
  context: RadixContext,
  round: number,
  blocks: readonly number[],
  searches: readonly number[],
): Map<number, Ciphertext[]> {
  const { evaluator, config } = context;
  const limbs = limbsOf(config);
  const halves = halvesOf(bitsOfRound(config, round)).map((bits) =>
    blocks.map((block) => monomials(context, block, bits)),
  );

  function agreements(search: number, half: number): Factor[] {
    const own = halves[half];
    const chosen = own[0]
      .slice(1)
      .map((_, i) => lookUp(context, blocks, context.read(`chosen ${round} ${half} ${i + 1}`, search)));
    return own.map(([, ...monomials], block) => {
      if (monomials.length === 0) return undefined;
      const products = monomials.map((monomial, i) => [monomial as Ciphertext, chosen[i][block]] as const);
      const target = { limbs: limbs.keptMask + config.width + WEIGHT_DEPTH, drop: WEIGHT_DEPTH };
      return evaluator.times(evaluator.combine({ products, offset: 1 }, target), 1 / own[0].length);
    });
  }

  const narrowed = searches.map((search): [number, Ciphertext[]] => {
    const [low, high] = [0, 1].map((half) => agreements(search, half));
    const masks = blocks.map((block, i) => {
      const before = round === 0 ? undefined : context.read(`running ${round}`, search, block);
      const mask = product(context, before, product(context, low[i], high[i])) as Ciphertext;
      return refresh(evaluator, mask, { floor: config.maskFloor }, Math.max(limbs.mask, limbs.keptMask));
    });
    return [search, masks];
  });
  // Only now, so that all the refreshes share one round trip.
  for (const [search, masks] of round + 2 < roundsOf(config) ? narrowed : []) {
    for (const [i, mask] of masks.entries())
      context.write(evaluator.lower(mask, limbs.keptMask), `running ${round + 1}`, search, blocks[i]);
  }
  return new Map(narrowed);
}
