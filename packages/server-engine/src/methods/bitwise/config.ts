// What the tasks of a bitwise ranking need to know, and which two values each slot of a tile compares.
//
// Each bit comes on two sides, and on both the values repeat after the layout's `cycle`. A repetition is a lane. A tile
// meets the far side, moved left by some steps of `nears` slots, with the near side, moved right by fewer than `nears`.
// That gives `fars`·`nears` shifts, and each lane of the near side comes moved by so many more than the one before.
// Together, the tiles have every shift from 1 to half the cycle.

import type { Ordering } from "@blindrank/shared-protocol";
import type { Context } from "../../circuit/context.ts";
import { PRIME_SCALE } from "../../evaluator/noise.ts";
import type { ResultConfig } from "../../gadgets/emit.ts";
import type { InputConfig } from "../../inputs/input.ts";
import { powerOfTwoAbove } from "../../matrix/grid.ts";

export interface Tiling {
  /** The values beyond the last are never counted. */
  readonly cycle: number;
  /** Those in use. */
  readonly lanes: number;
  /** How many copies there are of each side. */
  readonly fars: number;
  readonly nears: number;
}

export interface BitwiseConfig extends InputConfig, ResultConfig, Tiling {
  readonly method: "bitwise";
  /** Of two bits each. */
  readonly digits: number;
  /** The most digits of one run. */
  readonly run: number;
  /** The masks of the tiles and of the result share one, unless their rounding would then be too coarse. */
  readonly maskPrimes: 1 | 2;
  /** One for each result. */
  readonly orderings: readonly Ordering[];
}

export type BitwiseContext = Context<BitwiseConfig>;

/** In the order of the layout. */
export const SIDES = ["far", "near"] as const;
export type Side = (typeof SIDES)[number];

/** Each lane takes masks and rotations at the end, so more would cost a short list more than they save. */
const MAX_LANES = 8;
/** A copy costs about as much as this many tiles. */
const COPY_COST = 2;

/** `step` is how far left each copy lies of the one before. */
export function copiesOf({ fars, nears }: Tiling, side: Side): { count: number; step: number } {
  return side === "far" ? { count: fars, step: nears } : { count: nears, step: -1 };
}

/** The cheapest. Unless the cycle divides the slots, the far side needs room after the last lane to be moved from. */
export function tilingFor(count: number, slots: number): Tiling | undefined {
  const tilings: Tiling[] = [];
  for (const cycle of [powerOfTwoAbove(Math.max(2, count)), Math.max(2, count)]) {
    for (let lanes = 1; lanes <= MAX_LANES; lanes++) {
      const tiles = Math.ceil((cycle >> 1) / lanes);
      for (let nears = 1; nears ** 2 <= 2 * tiles; nears++) {
        const fars = Math.ceil(tiles / nears);
        if (lanes * cycle + (slots % cycle === 0 ? 0 : fars * nears) <= slots)
          tilings.push({ cycle, lanes, fars, nears });
      }
    }
  }
  const costOf = ({ fars, nears }: Tiling): number => fars * nears + COPY_COST * (fars + nears);
  return tilings.sort((a, b) => costOf(a) - costOf(b))[0];
}

/**
 * The digits of a run are merged one after the other, from the lowest up, and the runs in a tree. A longer run takes
 * fewer key switches and more limbs. All runs end at the same depth, so a short one begins late.
 */
export function placeOf({ digits, run }: BitwiseConfig, digit: number): { depth: number; begins: boolean } {
  const [within, length] = [digit % run, Math.min(run, digits - digit + (digit % run))];
  return { depth: run - length + within, begins: within === 0 };
}

/** Where they share a prime, they share the result's scale too, so that the rounding of both counts about the same. */
export function maskScales({ maskPrimes, output }: BitwiseConfig): { tile: number; result: number } {
  if (maskPrimes === 2) return { tile: PRIME_SCALE, result: output.scale };
  return { tile: Math.sqrt(output.scale / 2), result: Math.sqrt(output.scale * 2) };
}
