import { seriesInputScale } from "../approximation/paterson-stockmeyer.ts";
import { slotAt } from "../matrix/grid.ts";
import { digitAt, type Field } from "../statistics/answers.ts";
import { digitSpan } from "../statistics/comparison-design.ts";
import { type Method, times } from "../statistics/method.ts";
import type { Wish } from "../statistics/wishes.ts";
import { answerRows, type RoundsBlueprint, tileCount } from "./blueprint.ts";
import { final, heats } from "./circuits.ts";

export type RoundsTask = { readonly kind: "heats"; readonly tile: number } | { readonly kind: "final" };

function field(blueprint: RoundsBlueprint, { kind }: Wish): Field {
  const { grid, layout, digitParts } = blueprint;
  const { member, heat } = answerRows(blueprint);
  const [rows, base] =
    kind === "value" ? [times(digitParts, (part) => part), layout.base] : [[member, heat], grid.rows];
  const digits = rows.map((row) =>
    digitAt(blueprint, { result: 0, shift: 0 }, slotAt(grid, row, grid.columns - 1, 0), Math.floor(base / 2)),
  );
  return { digits: rows.length, base, items: [() => digits] };
}

export const ROUNDS: Method<RoundsBlueprint, RoundsTask> = {
  stages: (blueprint) => [
    times<RoundsTask>(tileCount(blueprint), (tile) => ({ kind: "heats", tile })),
    [{ kind: "final" }],
  ],
  signature: () => "",
  trace: (context, task) => (task.kind === "heats" ? heats(context, task.tile) : final(context)),
  inputScale: (evaluator, blueprint, limbs) => seriesInputScale(evaluator, limbs - 1) / digitSpan(blueprint),
  heldValues: ({ digitParts }) => digitParts + 1,
  field,
};
