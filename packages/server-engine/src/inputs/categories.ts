// Labels. Each column and lane is one label, with a 1 in the row of its category, so the sum along a row is that
// category's count. The counts are what is ranked.

import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumAlongRows, sumWindow } from "../matrix/grid.ts";
import type { DigitInput } from "./input.ts";

export const CATEGORIES: DigitInput = {
  *splits({ request: { input }, count }, { grid }) {
    if (input.kind !== "categories" || count > grid.columns) return;
    const parts = Math.ceil(input.length / grid.columns / grid.lanes);
    yield { base: input.length + 1, digitLanes: 1, digitParts: 1, parts, period: 1 };
  },
  ciphertexts: ({ layout }) => layout.parts,
  scale: () => PRIME_SCALE,
  gather: (context, index) => context.write(context.read("input", index), "gathered", 0),
  column(context) {
    const { evaluator, config } = context;
    const { grid, layout, count } = config;
    const counts = sumWindow(evaluator, sumAlongRows(evaluator, grid, context.read("gathered", 0)), 1, grid.lanes);
    return evaluator.addPlain(
      counts,
      pattern(grid, (row) => (row < count ? -Math.floor(layout.base / 2) : 0)),
    );
  },
  // Sums along the rows end up in the first column.
  stripe: ({ grid }) => ({ index: 0, period: grid.columns }),
  countError: 0.04,
};
