// The second step of a round: which digit each search takes. A candidate's distance is the count of values below it,
// less the target. It is negative up to the right digit, and positive from there on.
//
//   candidate     0    1    2    3
//   distance    −6½  −2½   −½   1½
//   sign          −    −    −    +
//   choice        0    0    1    0      The next round starts from the distance −½.

import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { exactSignLinks } from "../../gadgets/exact-sign.ts";
import { limbsFor, refresh, runLinks } from "../../gadgets/refresh.ts";
import { edgeColumn } from "../../inputs/bits.ts";
import { sumWindow } from "../../matrix/grid.ts";
import {
  bitsOfRound,
  candidateAt,
  decisionPattern,
  limbsOf,
  type RadixContext,
  roundsOf,
  WEIGHT_DEPTH,
} from "./config.ts";
import { distanceScale } from "./counting.ts";

/** Each row gets the sum over all the candidates of its search and group. */
function sumCandidates({ evaluator, config: { grid, digitBits } }: RadixContext, x: Ciphertext): Ciphertext {
  return sumWindow(evaluator, x, grid.columns * grid.lanes, 2 ** digitBits);
}

function distancesOf(context: RadixContext, round: number, batch: number): Ciphertext {
  const { evaluator, config } = context;
  const { grid, digitBits } = config;
  const { targets } = config.batches[batch];
  const below = sumWindow(
    evaluator,
    context.read(`below ${round}`, batch),
    2 ** digitBits * grid.columns * grid.lanes,
    grid.rows / 2 ** digitBits,
  );
  if (round > 0) return evaluator.add(below, context.read(`distance ${round - 1}`, batch));
  const start = evaluator.addPlain(
    below,
    decisionPattern(config, (_, column) => -(targets[column]?.offset ?? 0) - 0.5),
  );
  if (!targets.some(({ share }) => share > 0)) return start;
  const shares = decisionPattern(config, (_, column) => -(targets[column]?.share ?? 0));
  return evaluator.add(
    start,
    evaluator.combine({ terms: [[context.read("sizes"), shares]] }, { drop: WEIGHT_DEPTH, scale: below.scale }),
  );
}

/** candidate − digit − ½, for the digits of a block of edges. Its signs are those of a search that takes that digit. */
function edgeDistances(context: RadixContext, round: number, block: number): Ciphertext {
  const { evaluator, config } = context;
  const bits = bitsOfRound(config, round);
  const terms = bits.map((bit, i) => [edgeColumn(context, block, bit), -(2 ** i) / 2] as const);
  const offset = decisionPattern(config, (row) => candidateAt(config, round, row) - 2 ** bits.length / 2);
  return evaluator.combine({ terms, offset }, { drop: WEIGHT_DEPTH, scale: distanceScale(config) });
}

export function decide(context: RadixContext, round: number, batch: number): void {
  const { evaluator, config } = context;
  const { grid, digitBits, decisionSpan: span } = config;
  const { edgeBlock } = config.batches[batch];
  const limbs = limbsOf(config);
  const isLast = round === roundsOf(config) - 1;
  const wanted = isLast ? (edgeBlock === undefined ? limbs.distance : limbs.sum) : limbs.choice + WEIGHT_DEPTH;
  // With signs at just this scale, the next round's distances come at the same scale as this one's.
  const links = exactSignLinks(evaluator, config.sign, evaluator.divisor(limbs.sum, WEIGHT_DEPTH) / 2);
  links.push({ depth: wanted - limbs.distance, width: 2, apply: (x) => x });

  const { unit } = config.sign;
  const ownLimbs = Math.max(limbs.sum, edgeBlock === undefined ? limbsFor(links, span) : 0);
  const distances = refresh(evaluator, evaluator.times(distancesOf(context, round, batch), unit), span, ownLimbs);
  const tested = edgeBlock === undefined ? distances : evaluator.times(edgeDistances(context, round, edgeBlock), unit);
  const signs = runLinks(evaluator, tested, links, span);
  if (edgeBlock === undefined)
    context.write(sumCandidates(context, evaluator.lower(signs, limbs.distance)), `signs ${round}`, batch);
  if (isLast && edgeBlock === undefined) return;

  // After the last candidate comes the first, whose sign is − where a + belongs.
  const wrap = decisionPattern(config, (row) => ((row + 1) % 2 ** digitBits === 0 ? 2 : 0));
  const own = evaluator.lower(signs, wanted);
  const choice = evaluator.times(evaluator.subtract(evaluator.rotate(own, grid.columns * grid.lanes), own, wrap), 0.5);
  if (!isLast) context.write(choice, `choice ${round}`, batch);
  const chosen = evaluator.combine(
    { products: [[choice, evaluator.times(distances, 1 / unit)]] },
    { limbs: limbs.sum, drop: WEIGHT_DEPTH },
  );
  context.write(sumCandidates(context, chosen), `distance ${round}`, batch);
}
