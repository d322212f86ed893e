import { expect, test } from "vitest";
import { compositeDepth } from "../approximation/sign.ts";
import { times } from "../circuit/context.ts";
import { LAPLACE_MARGIN } from "../evaluator/noise.ts";
import { simulate } from "../runtime/simulation/circuit.ts";
import { designStep, evaluateStep } from "./step.ts";

const [RING, LAST_RANK, RANK_ERROR, TOLERANCE] = [2 ** 15, 100, 0.15, 0.01];
const grid = { rows: 1, columns: 1, lanes: RING / 2 };
const ranks = times(LAST_RANK, (i) => [i + 1 - RANK_ERROR, i + 1, i + 1 + RANK_ERROR]);

test.each([1.5, 50.5, 99.5])(
  "ranks that are a little off fall on the right side of %d, at the stated depth",
  async (threshold) => {
    const step = designStep({
      ring: RING,
      lastRank: LAST_RANK,
      thresholds: [threshold],
      rankError: RANK_ERROR,
      imaginaryError: 0,
      largestTally: LAST_RANK,
      accepts: ({ bias, deviation }) => bias + LAPLACE_MARGIN * deviation <= TOLERANCE,
    });
    const distance = { slope: 1, intercept: (_row, _column, lane) => (lane < ranks.length ? -threshold : undefined) };
    const { slots, depth } = await simulate(
      (evaluator, x) => evaluateStep(evaluator, grid, step, x, distance),
      [ranks],
    );
    expect(Math.max(...ranks.map((rank, i) => Math.abs(slots[i] - Math.sign(rank - threshold))))).toBeLessThan(
      TOLERANCE,
    );
    expect(step.edge !== undefined, "doublings serve the first rank alone").toBe(threshold < 2);
    expect(depth).toBe(compositeDepth(step.stages) + (step.edge?.doublings ?? 0) + 1);
  },
);
