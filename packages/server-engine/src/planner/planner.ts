// Tries the methods, the rings and the ways to split values into digits, and keeps the fastest that is exact.
import { RING_DIMENSIONS } from "@blindrank/ckks";
import { BlindrankError, type Stored } from "@blindrank/shared-protocol";
import { arrangeCounting } from "../counting/arrangement.ts";
import { designCounting } from "../counting/precision.ts";
import { arrange } from "../pairs/arrangement.ts";
import { geometriesOf, storedGeometry } from "../pairs/geometries.ts";
import { designPairs } from "../pairs/precision.ts";
import { designRounds, roundsGeometries } from "../rounds/precision.ts";
import type { Brief } from "../statistics/brief.ts";
import type { Geometry, Source } from "../statistics/frame.ts";
import type { Scorer } from "../statistics/models.ts";
import { wishesOf } from "../statistics/wishes.ts";
import { complete, type Design, MAX_INPUT_BYTES } from "./design.ts";
import { KEY_BYTE_COST } from "./keys.ts";

/** Inputs are encrypted and sent for each job, where keys are sent once. */
const INPUT_BYTE_COST = 10 * KEY_BYTE_COST;
/** Lanes and parts take turns to grow, so the cost does not fall evenly with the number of digits. */
const DIGIT_PATIENCE = 2;
/** Small digits keep the error of a position within a collection's tighter budget. */
const QUIET_INDEX_BASE = 8;

function sourceOf({ input, storage }: Brief): Source {
  if (input.kind !== "numbers") return { kind: "categories" };
  return storage
    ? { kind: storage.contributed ? "contributions" : "stored", scale: storage.stored?.scale }
    : { kind: "numbers" };
}

function burden(design: Design | undefined): number {
  if (!design) return Number.POSITIVE_INFINITY;
  return design.cost + KEY_BYTE_COST * design.keys.bytes + INPUT_BYTE_COST * design.inputBytes;
}

function byPairs(request: Brief, scorer: Scorer | undefined, ring: number, geometry: Geometry): Design | undefined {
  const wishes = wishesOf(request, geometry.count);
  const arrangement = arrange(geometry, wishes.flat(), request.storage?.contributed ? QUIET_INDEX_BASE : undefined);
  const source = scorer?.source ?? sourceOf(request);
  const blueprint = designPairs({ ...geometry, ...arrangement }, source, request, wishes.flat(), ring);
  return complete({ request, scorer, wishes }, ring, blueprint);
}

function byCounting(request: Brief, ring: number): Design | undefined {
  if (request.storage || request.input.kind !== "numbers") return undefined;
  const wishes = wishesOf(request, request.input.length);
  const job = arrangeCounting(request, wishes.flat(), ring / 2);
  return complete({ request, scorer: undefined, wishes }, ring, job && designCounting(job, ring));
}

/** The cost falls and then rises along the options, so the search stops after `patience` that are no better. */
function cheapest<Option>(
  options: Iterable<Option>,
  designOf: (option: Option) => Design | undefined,
  patience = 1,
): Design | undefined {
  let best: Design | undefined;
  let misses = 0;
  for (const option of options) {
    const design = designOf(option);
    if (burden(design) < burden(best)) [best, misses] = [design, 0];
    else if (best && ++misses === patience) break;
  }
  return best;
}

function searchPairs(request: Brief, scorer: Scorer | undefined, shareLanes: boolean): Design | undefined {
  return cheapest(RING_DIMENSIONS, (ring) =>
    cheapest(
      geometriesOf(request, ring / 2, scorer, shareLanes),
      (geometry) => byPairs(request, scorer, ring, geometry),
      DIGIT_PATIENCE,
    ),
  );
}

export function designByCounting(request: Brief): Design | undefined {
  return cheapest(RING_DIMENSIONS, (ring) => byCounting(request, ring));
}

export function designByRounds(request: Brief): Design | undefined {
  if (request.input.kind !== "numbers") return undefined;
  const wishes = wishesOf(request, request.input.length);
  return cheapest(RING_DIMENSIONS, (ring) =>
    cheapest(
      roundsGeometries(request, wishes.flat(), ring / 2),
      (geometry) =>
        complete({ request, scorer: undefined, wishes }, ring, designRounds(geometry, request, wishes.flat(), ring)),
      DIGIT_PATIENCE,
    ),
  );
}

function designStored(request: Brief, stored: Stored): Design {
  const design = byPairs(request, undefined, stored.ringDimension, storedGeometry(request, stored));
  if (design) return design;
  throw new BlindrankError(
    "TOO_LARGE",
    "The stored ciphertexts cannot carry these queries together. Ask them one at a time.",
  );
}

/** Depends on the request alone, so every server of one release makes the same plan. */
export function designRequest(request: Brief, scorer: Scorer | undefined): Design {
  if (request.storage?.stored) return designStored(request, request.storage.stored);
  const counted = designByCounting(request);
  // With no more levels than values, counting makes about as many comparisons as pairs or fewer, each far cheaper.
  const beatsPairs = counted && "levels" in request.input && request.input.levels <= request.input.length;
  const paired = beatsPairs
    ? undefined
    : (searchPairs(request, scorer, true) ?? (request.storage && searchPairs(request, scorer, false)));
  const best = [counted, designByRounds(request), paired].reduce((a, b) => (burden(b) < burden(a) ? b : a));
  if (best) return best;
  throw new BlindrankError(
    "TOO_LARGE",
    `No 128-bit parameters fit this request within ${MAX_INPUT_BYTES / 2 ** 30} GiB of ciphertexts. Split the batch, or use fewer levels.`,
  );
}
