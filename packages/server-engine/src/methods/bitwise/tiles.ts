// Compares the values of each tile, and adds what that tells to the tallies of both sides.

import { cycledAt, type Ordering } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import type { Ciphertext, Evaluator } from "../../evaluator/evaluator.ts";
import type { Slots } from "../../evaluator/program.ts";
import { emit, weighForResult } from "../../gadgets/emit.ts";
import { mergeDigits, type Verdict } from "../../gadgets/verdict.ts";
import { direction, rankFactor, tieSign } from "../../query/ordering.ts";
import { type BitwiseConfig, type BitwiseContext, copiesOf, maskScales, SIDES, type Side } from "./config.ts";

/**
 * The verdict on a digit and on those `below` it in its run. Its sign and its equality are both sums of products of the
 * two sides, and the sign is never needed by itself. So a digit takes two key switches, or three if its run's equality is used.
 */
function compareDigit(
  evaluator: Evaluator,
  [a0, a1, a]: Ciphertext[],
  [b0, b1, b]: Ciphertext[],
  below?: Verdict,
): Verdict {
  const agreements = [
    [a0, b0],
    [a1, b1],
    [a, b],
  ] as const;
  const equal = evaluator.combine({ products: agreements, offset: 0.25 }, { drop: 1 });
  const sign = evaluator.combine(
    {
      products: [[a, b1], [evaluator.negate(a1), b], ...(below ? [[equal, below.sign] as const] : [])],
      terms: [
        [a1, 1],
        [b1, -1],
        [a0, 0.5],
        [b0, -0.5],
      ],
    },
    { drop: 1 },
  );
  return { sign, equal: below ? evaluator.multiply(equal, below.equal) : equal };
}

function compareRun(context: BitwiseContext, copies: readonly number[], index: number): Verdict {
  const { digits, run } = context.config;
  let verdict: Verdict | undefined;
  for (let digit = index * run; digit < Math.min(digits, (index + 1) * run); digit++) {
    const [a, b] = SIDES.map((side, i) => times(3, (part) => context.read(`${side} ${digit}`, copies[i], part)));
    verdict = compareDigit(context.evaluator, a, b, verdict);
  }
  return verdict as Verdict;
}

/** `weightOf` gets the positions of the far and the near value. A pair that is half the cycle apart comes twice. */
function weights(config: BitwiseConfig, far: number, near: number, weightOf: (i: number, j: number) => number): Slots {
  const { count, cycle, lanes, fars, nears, layout } = config;
  return (slot) => {
    const from = (slot - near + layout.rows) % layout.rows;
    const lane = Math.floor(from / cycle);
    const shift = (lane * fars + far) * nears + near + 1;
    const j = cycledAt(layout, 1, from);
    const i = (j + shift) % cycle;
    const isFirst = 2 * shift < cycle || (2 * shift === cycle && i < j);
    return lane < lanes && isFirst && i < count && j < count ? weightOf(i, j) : 0;
  };
}

export function compareTile(context: BitwiseContext, far: number, near: number): void {
  const { evaluator, config } = context;
  const runs = Math.ceil(config.digits / config.run);
  const { sign, equal } = mergeDigits(evaluator, [0, runs], (run) => compareRun(context, [far, near], run));
  const scale = sign.scale * maskScales(config).tile;
  const signs = evaluator.combine({ terms: [[sign, weights(config, far, near, () => 1)]] }, { scale });
  config.orderings.forEach((ordering, result) => {
    for (const side of SIDES) {
      const own = side === "far" ? signs : evaluator.negate(signs);
      const ties = weights(config, far, near, (i, j) => tieSign(ordering, side === "far" ? j < i : i < j));
      const tally =
        ordering.ties === "average"
          ? own
          : evaluator.combine({
              terms: [
                [own, 1],
                [equal, ties],
              ],
            });
      context.write(tally, `tally ${side}`, result, side === "far" ? far : near);
    }
  });
}

/** Adds one side's tallies to a result. Its slots are gathered by how far each lies from its value's position. */
export function emitTallies(context: BitwiseContext, side: Side, result: number): void {
  const { evaluator, config } = context;
  const { slots } = evaluator;
  const ordering: Ordering = config.orderings[result];
  const { count, step } = copiesOf(config, side);
  // By Horner's rule, they all come to lie as the last copy does.
  const total = times(count, (i) => context.read(`tally ${side}`, result, i)).reduce((sum, x) =>
    evaluator.add(evaluator.rotate(sum, step), x),
  );
  const tallies = config.maskPrimes === 2 ? evaluator.rescale(total, 1) : total;
  const used = config.lanes * config.cycle + (side === "far" ? config.fars * config.nears : 0);
  const shifts = new Int32Array(slots).map((_, slot) => {
    const from = (slot + (count - 1) * step + slots) % slots;
    const position = cycledAt(config.layout, SIDES.indexOf(side), from);
    return from < used && position < config.count ? (slot - position + slots) % slots : -1;
  });
  const weight = (rankFactor(ordering) * direction(ordering)) / 2;
  for (const shift of new Set(shifts.filter((own) => own >= 0))) {
    const mask = (slot: number): number => (shifts[slot] === shift ? weight : 0);
    emit(context, weighForResult(context, "ranks", tallies, mask), { result, shift });
  }
}
