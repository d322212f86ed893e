// What the refreshes of a traced job come to.

import { modulusBits } from "@blindrank/ckks";
import { CHUNK_BYTES, type RefreshShape, refreshBytes, refreshName } from "@blindrank/shared-protocol";
import { wrapOdds } from "../evaluator/noise.ts";
import { stepsOf } from "../evaluator/program.ts";
import type { Trace } from "./trace.ts";

/** A message has to fit one request, beside its frame. */
export const MESSAGE_BYTES = CHUNK_BYTES - 2 ** 16;

export interface Refreshes {
  readonly shapes: readonly (RefreshShape & { readonly count: number })[];
  readonly count: number;
  readonly bytes: { readonly up: number; readonly down: number };
  /** The least number: those of a stage go together, as far as they fit one message. */
  readonly roundTrips: number;
  /** That any of them goes wrong. */
  readonly wrapOdds: number;
}

export function refreshesOf({ programs, chain: { ringDimension, primes } }: Trace): Refreshes {
  const shapes = new Map<string, RefreshShape & { count: number }>();
  const upByStage = new Map<number, number>();
  const total = { count: 0, bytes: { up: 0, down: 0 }, wrapOdds: 0 };
  for (const { stage, count, program } of programs) {
    for (const { sourceLimbs: from, limbs: to, size } of stepsOf(program, "refresh")) {
      const name = refreshName({ from, to });
      const { up, down } = refreshBytes(ringDimension, { from, to });
      shapes.set(name, { from, to, count: count + (shapes.get(name)?.count ?? 0) });
      upByStage.set(stage, count * up + (upByStage.get(stage) ?? 0));
      total.count += count;
      total.bytes.up += count * up;
      total.bytes.down += count * down;
      total.wrapOdds += count * wrapOdds(ringDimension, size, modulusBits(primes.slice(0, from)));
    }
  }
  const roundTrips = [...upByStage.values()].reduce((sum, up) => sum + Math.ceil(up / MESSAGE_BYTES), 0);
  return { ...total, roundTrips, shapes: [...shapes.values()] };
}
