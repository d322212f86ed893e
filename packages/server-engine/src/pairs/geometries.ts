// The ways to lay a request out in a ring.
import type { Stored } from "@blindrank/shared-protocol";
import { type Grid, powerOfTwoAbove } from "../matrix/grid.ts";
import type { Brief } from "../statistics/brief.ts";
import { baseFor, type Geometry, MAX_BASE } from "../statistics/frame.ts";
import type { Scorer } from "../statistics/models.ts";

/** A blend needs three rows. */
const MIN_COLUMNS = 4;
/** Stored digits keep some margin, for circuits that are planned later. */
const MAX_STORED_BASE = 128;
const MAX_DIGIT_COUNT = 64;

/** One square if the values fit, with the other slots as lanes. Otherwise the largest tile. */
function gridFor(slots: number, count: number): Grid {
  const size = Math.max(MIN_COLUMNS, powerOfTwoAbove(count));
  if (size * size <= slots) return { rows: size, columns: size, lanes: slots / size / size };
  const columns = 2 ** Math.floor(Math.log2(slots) / 2);
  return { rows: slots / columns, columns, lanes: 1 };
}

function countOf({ input }: Brief, scorer: Scorer | undefined): number {
  if (input.kind === "numbers") return input.length;
  return input.kind === "categories" ? input.categories : (scorer?.description.outputs ?? 0);
}

export function storedGeometry(request: Brief, { layout }: Stored): Geometry {
  const { rows, columns, lanes, parts } = layout;
  const digitParts = request.input.kind === "numbers" ? parts : 1;
  return { grid: { rows, columns, lanes }, layout, count: countOf(request, undefined), instances: 1, digitParts };
}

/** From the fewest digits to the most. Digits that share lanes are faster, but add up their noise. */
export function* geometriesOf(
  request: Brief,
  slots: number,
  scorer: Scorer | undefined,
  shareLanes = true,
): Generator<Geometry> {
  const { input, storage } = request;
  const count = countOf(request, scorer);
  // A contribution's parts each take a column.
  const grid = gridFor(slots, storage?.contributed && !shareLanes ? Math.max(count, MAX_DIGIT_COUNT) : count);
  if (count > (input.kind === "numbers" ? slots : grid.columns)) return;
  const period = powerOfTwoAbove(Math.ceil(count / grid.rows));
  const batch = "batch" in input ? input.batch : 1;
  const instances = Math.min(grid.lanes, powerOfTwoAbove(batch));
  const geometry = (base: number, digitLanes: number, digitParts: number, parts: number): Geometry => ({
    grid,
    count,
    digitParts,
    instances: Math.min(instances, batch),
    layout: {
      version: 1,
      ...grid,
      instances,
      digitLanes,
      period: storage?.contributed ? powerOfTwoAbove(parts) : period,
      parts,
      groups: Math.ceil(batch / instances),
      base,
    },
  });

  if (input.kind === "categories") {
    yield geometry(input.length + 1, 1, 1, Math.ceil(input.length / grid.columns / grid.lanes));
  } else if (input.kind === "samples") {
    if (scorer) yield geometry(scorer.levels, 1, 1, Math.ceil(scorer.description.features.length / grid.columns));
  } else {
    // Lanes are free, so digits fill them before they take another ciphertext.
    for (let [digitLanes, parts, previous] = [1, 1, (storage ? MAX_STORED_BASE : MAX_BASE) + 1]; previous > 2; ) {
      const base =
        input.levels ** (1 / (digitLanes * parts)) > previous ? previous : baseFor(input.levels, digitLanes * parts);
      if (storage?.contributed && parts > grid.columns) return;
      if (base < previous) yield geometry(base, digitLanes, parts, parts);
      previous = Math.min(previous, base);
      if (shareLanes && 2 * digitLanes * instances <= grid.lanes) digitLanes *= 2;
      else parts++;
    }
  }
}
