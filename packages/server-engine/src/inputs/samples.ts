// Samples for a model. Each lane is one sample and each column one of its features, the same in all rows. Row i is
// weighted for output i, so the sum along it is that output's score. The scores are what is ranked.

import { digitSpan } from "../circuit/packing.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { pattern, sumAlongRows } from "../matrix/grid.ts";
import type { ScoreWeights } from "../query/models.ts";
import type { DigitInput } from "./input.ts";

export const SAMPLES: DigitInput<ScoreWeights> = {
  *splits({ scorer, count }, { grid }) {
    if (!scorer || count > grid.columns) return;
    const parts = Math.ceil(scorer.description.features.length / grid.columns);
    yield { base: scorer.levels, digitLanes: 1, digitParts: 1, parts, period: 1 };
  },
  ciphertexts: ({ layout }) => layout.parts,
  scale: () => PRIME_SCALE,
  gather(context, index) {
    const { evaluator, config } = context;
    const { source, grid } = config;
    const samples = context.read("input", index);
    const weights = pattern(grid, (row, column) => source.weights[row]?.[index * grid.columns + column] ?? 0);
    const scale = (samples.scale * 2 * PRIME_SCALE) / digitSpan(config);
    context.write(evaluator.weigh(samples, weights, scale), "gathered", 0);
  },
  column(context) {
    const { evaluator, config } = context;
    const scores = sumAlongRows(evaluator, config.grid, context.read("gathered", 0));
    return evaluator.addPlain(
      scores,
      pattern(config.grid, (row) => config.source.bias[row] ?? 0),
    );
  },
  // Sums along the rows end up in the first column.
  stripe: ({ grid }) => ({ index: 0, period: grid.columns }),
};
