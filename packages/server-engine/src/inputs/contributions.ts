// A collection's entries. Each is a ciphertext of its own that holds one value, the same in all rows, with part p of
// its digits in the columns p mod period.

import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, powerOfTwoAbove, shiftLeft, sumWindow } from "../matrix/grid.ts";
import type { DigitInput } from "./input.ts";
import { STORED, type StoredSource } from "./stored.ts";

/** A value has at most so many digits, and each part of them takes a column. */
const MAX_DIGIT_COUNT = 64;

export const CONTRIBUTIONS: DigitInput<StoredSource> = {
  *splits(problem, space) {
    for (const split of STORED.splits(problem, space)) {
      if (split.parts > space.grid.columns) return;
      yield { ...split, period: powerOfTwoAbove(split.parts) };
    }
  },
  unsharedColumns: MAX_DIGIT_COUNT,
  ciphertexts: ({ count }) => count,
  scale: STORED.scale,
  /** Keeps a contribution in its own row alone. Masks do all the placing, since every row holds it. */
  gather(context, index) {
    const { evaluator, config } = context;
    const { grid, layout } = config;
    const input = context.read("input", index);
    for (let part = 0; part < layout.parts; part++) {
      const own = pattern(grid, (row, column, lane) =>
        Number(row === index % grid.rows && column % layout.period === part && lane < layout.digitLanes),
      );
      const placed = evaluator.weigh(input, own, input.scale * PRIME_SCALE);
      context.write(placed, "gathered", Math.floor(index / grid.rows), part);
    }
  },
  column(context, block, part) {
    const { evaluator, config } = context;
    const alone = shiftLeft(evaluator, context.read("gathered", block, part), part * config.grid.lanes);
    return sumWindow(evaluator, alone, config.grid.lanes, config.layout.period);
  },
  stripe: ({ layout }) => ({ index: 0, period: layout.period }),
  spread: true,
};
