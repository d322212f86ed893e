// The first step of a round: for each candidate digit, how many of the values that are still in the running lie below
// it. That is linear in the sums of the mask times each monomial of the digit's bits.

import { times } from "../../circuit/context.ts";
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import type { Slots } from "../../evaluator/program.ts";
import { SIGN_INPUT_SCALE } from "../../gadgets/exact-sign.ts";
import { blocksOf, membershipColumns } from "../../inputs/bits.ts";
import { sumWindow } from "../../matrix/grid.ts";
import {
  bitsOfRound,
  candidateAt,
  decisionPattern,
  halvesOf,
  limbsOf,
  monomialAt,
  type RadixConfig,
  type RadixContext,
  WEIGHT_DEPTH,
} from "./config.ts";
import { type Factor, monomials, product } from "./monomials.ts";

/** Σ a·b over the blocks of a chunk, at the scale of two primes, with one key switch. The pairs are all of one kind. */
function sumOfProducts({ evaluator, config }: RadixContext, pairs: readonly (readonly [Factor, Factor])[]): Ciphertext {
  const { sum: limbs } = limbsOf(config);
  const [[first, second]] = pairs;
  if (first && second) {
    const drop = 2 * config.width - 2;
    return evaluator.combine({ products: pairs as [Ciphertext, Ciphertext][] }, { limbs: limbs + drop, drop });
  }
  const terms = pairs.map(([a, b]) => [(a ?? b) as Ciphertext, 1] as const);
  return evaluator.combine({ terms }, { limbs, scale: terms[0][0].scale * PRIME_SCALE ** (2 - config.width) });
}

/** Adds up the factors of some blocks so that each value lands in a lane of its group, by Horner's rule on its shift. */
function sumByGroup(context: RadixContext, blocks: readonly number[], factors: readonly Factor[]): Ciphertext {
  const { evaluator } = context;
  const members = blocks.map((block) => membershipColumns(context, block));
  let total: Factor;
  for (let high = Math.max(0, members[0].high.length - 1); high >= 0; high--) {
    const narrowed = factors.map((factor, i) => product(context, factor, members[i].high[high]));
    for (let low = members[0].low.length - 1; low >= 0; low--) {
      const shifted = sumOfProducts(
        context,
        narrowed.map((factor, i) => [factor, members[i].low[low]]),
      );
      total = total ? evaluator.add(evaluator.rotate(total, 1), shifted) : shifted;
    }
  }
  return total as Ciphertext;
}

/** Adds some blocks to the sizes of the groups. */
export function countMembers(context: RadixContext, blocks: readonly number[]): void {
  context.write(sumByGroup(context, blocks, Array(blocks.length).fill(undefined)), "members");
}

/** Leaves each group's size in all its lanes. */
export function totalMembers(context: RadixContext): void {
  context.write(
    sumWindow(
      context.evaluator,
      context.read("members"),
      context.config.grid.lanes,
      context.evaluator.slots / context.config.grid.lanes,
    ),
    "sizes",
  );
}

/** Adds some blocks to the sums of each search. `masks` has a list for each search, with a mask for each block. */
export function sumMonomials(
  context: RadixContext,
  round: number,
  blocks: readonly number[],
  masks: ReadonlyMap<number, readonly Factor[]>,
): void {
  const grouped = context.config.grid.lanes > 1;
  const [low, high] = halvesOf(bitsOfRound(context.config, round)).map((bits) =>
    blocks.map((block) => monomials(context, block, bits)),
  );
  for (const [search, own] of masks) {
    for (const upper of high[0].keys()) {
      const masked = own.map((mask, i) => product(context, mask, high[i][upper]));
      for (const lower of low[0].keys()) {
        const pairs = masked.map((factor, i) => [factor, low[i][lower]] as const);
        // Without groups, the sum of the constant over all slots is known.
        if (!grouped && !pairs[0].some(Boolean)) continue;
        const sum = grouped
          ? sumByGroup(
              context,
              blocks,
              pairs.map((pair) => product(context, ...pair)),
            )
          : sumOfProducts(context, pairs);
        context.write(sum, `sum ${round} ${upper * low[0].length + lower}`, search);
      }
    }
  }
}

/**
 * Turns the sums of one search into its share of the batch's counts, each in the row of its candidate. In round 0 all
 * values are in the running, so one search has summed for all, and `column` is undefined.
 */
export function weighSums(context: RadixContext, round: number, batch: number, column: number | undefined): void {
  const { evaluator, config } = context;
  const { grid, digitBits } = config;
  const { targets } = config.batches[batch];
  const digits = 2 ** bitsOfRound(config, round).length;
  const window = 2 ** digitBits * grid.columns;
  /** The weight of a monomial in the polynomial that is 1 at the digits below the row's candidate. */
  const weights = (subset: number, factor = 1): Slots =>
    decisionPattern(config, (row, at) => {
      const below = times(candidateAt(config, round, row), (digit) => monomialAt(subset, digit));
      const own = at === (column ?? at) ? (targets[at]?.factor ?? 0) : 0;
      return (factor * own * below.reduce((sum, sign) => sum + sign, 0)) / digits;
    });
  const knowsConstant = round === 0 && grid.lanes === 1;
  const terms = times(digits, (subset) => subset)
    .slice(knowsConstant ? 1 : 0)
    .map((subset) => {
      const sum = context.read(`sum ${round} ${subset}`, column === undefined ? 0 : batch * grid.columns + column);
      return [sumWindow(evaluator, sum, grid.lanes, window), weights(subset)] as const;
    });
  const offset = knowsConstant ? weights(0, window * blocksOf(config)) : 0;
  context.write(
    evaluator.combine({ terms, offset }, { drop: WEIGHT_DEPTH, scale: distanceScale(config) }),
    `below ${round}`,
    batch,
  );
}

/** At this scale, a distance is what the sign wants as its input. */
export function distanceScale({ sign }: RadixConfig): number {
  return SIGN_INPUT_SCALE * sign.unit;
}
