// Numbers that the key holder encrypts for this job: a value in each row, and a block of values in each column.

import { baseFor, MAX_BASE } from "../circuit/packing.ts";
import type { Problem } from "../query/problem.ts";
import { type DigitInput, type DigitSplit, periodFor, type Space } from "./input.ts";

/** The splits in which each base is smaller than the last, up to `maxBase`. */
export function* digitSplits({ request, count }: Problem, space: Space, maxBase: number): Generator<DigitSplit> {
  const { grid, instances, shareLanes } = space;
  if (request.input.kind !== "numbers" || count > grid.rows * grid.columns * grid.lanes) return;
  const { levels } = request.input;
  // Lanes are free, so digits fill them before they take another ciphertext.
  for (let [digitLanes, parts, previous] = [1, 1, maxBase + 1]; previous > 2; ) {
    const base = levels ** (1 / (digitLanes * parts)) > previous ? previous : baseFor(levels, digitLanes * parts);
    if (base < previous) yield { base, digitLanes, digitParts: parts, parts, period: periodFor(count, grid) };
    previous = Math.min(previous, base);
    if (shareLanes && 2 * digitLanes * instances <= grid.lanes) digitLanes *= 2;
    else parts++;
  }
}

export const NUMBERS: DigitInput = {
  splits: (problem, space) => digitSplits(problem, space, MAX_BASE),
  ciphertexts: ({ layout }) => layout.parts,
  column: (context, _block, part) => context.read("input", part),
  stripe: ({ layout }, block) => ({ index: block, period: layout.period }),
};
