// The ways to split a request into heats.

import { baseFor, MAX_BASE, type Packing } from "../../circuit/packing.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";
import type { Problem } from "../../query/problem.ts";

/** From the fewest digits to the most. */
export function* heatPackings({ request: { input }, count }: Problem, slots: number): Generator<Packing> {
  if (input.kind !== "numbers") return;
  for (let parts = Math.ceil(Math.log(input.levels) / Math.log(MAX_BASE)) || 1; ; parts++) {
    // The answer takes a row for each digit, and two for the position.
    const rows = powerOfTwoAbove(Math.max(Math.sqrt(count), parts + 2));
    const lanes = powerOfTwoAbove(Math.ceil(count / rows));
    const grid = { rows, columns: slots / rows / lanes, lanes };
    if (grid.columns <= 1) return;
    const base = baseFor(input.levels, parts);
    // To the client, the heats are blocks of one vector, side by side.
    const blocks = { rows, columns: slots / rows, lanes: 1, period: lanes };
    const layout = { version: 1, ...blocks, instances: 1, digitLanes: 1, groups: 1, parts, base } as const;
    yield { grid, layout, count, instances: 1, digitParts: parts };
    if (base === 2) return;
  }
}
