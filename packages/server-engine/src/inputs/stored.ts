// A dataset's numbers. They lie as any numbers do, but were encrypted before their jobs were known.

import type { Stored } from "@blindrank/shared-protocol";
import { digitSpan, type Packing } from "../circuit/packing.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import type { Problem } from "../query/problem.ts";
import type { DigitInput, Source } from "./input.ts";
import { digitSplits, NUMBERS } from "./numbers.ts";

export type StoredSource = Extract<Source, { kind: "stored" | "contributions" }>;

/** Stored digits keep some margin, for circuits that are planned later. */
const MAX_STORED_BASE = 128;

export const STORED: DigitInput<StoredSource> = {
  ...NUMBERS,
  splits: (problem, space) => digitSplits(problem, space, MAX_STORED_BASE),
  scale: (config) => config.source.scale ?? (2 * PRIME_SCALE) / digitSpan(config),
};

/** The packing that stored ciphertexts were made in. */
export function storedPacking({ request, count }: Problem, { layout }: Stored): Packing {
  const { rows, columns, lanes, parts } = layout;
  const digitParts = request.input.kind === "numbers" ? parts : 1;
  return { grid: { rows, columns, lanes }, layout, count, instances: 1, digitParts };
}
