// Where the values of a job lie in the slots.

import type { Layout } from "@blindrank/shared-protocol";
import { HEADROOM } from "../approximation/sign-design.ts";
import type { Grid } from "../matrix/grid.ts";

/** Plain data, which can be sent to another thread or machine. */
export interface Packing {
  readonly grid: Grid;
  /** What the client is told, and fills its ciphertexts by. */
  readonly layout: Layout;
  /** How many values each instance ranks. */
  readonly count: number;
  /** Instances in use in this group. */
  readonly instances: number;
  /** Ciphertexts that the digits of a value are spread over. */
  readonly digitParts: number;
}

/** Half a step of a larger digit drowns in the noise of one prime. */
export const MAX_BASE = 512;

/** The least base in which `digits` digits count to `levels`. */
export function baseFor(levels: number, digits: number): number {
  let base = Math.max(2, Math.floor(levels ** (1 / digits)));
  while (BigInt(base) ** BigInt(digits) < BigInt(levels)) base++;
  return base;
}

/** What a digit is divided by, so that every difference, offset included, stays within the headroom. */
export function digitSpan({ layout }: Packing): number {
  return layout.base / HEADROOM;
}
