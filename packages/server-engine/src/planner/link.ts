// The time that a whole job takes its user: the server's arithmetic, the key holder's, and the link between them.
// A plan is the same on every machine, so the speeds are those of a common one with two cores.

import { packedBytes } from "@blindrank/ckks";
import { UPLOADS_AT_ONCE } from "@blindrank/shared-protocol";
import { inputCount } from "../inputs/registry.ts";
import type { Design } from "./design.ts";

/** A home or office line, for a request that states none. */
const DEFAULT_LINK = { megabitsPerSecond: 100, roundTripMs: 20 };
/** One transform at the cost ring. */
export const NOMINAL_UNIT_SECONDS = 6e-5;
/** The key holder makes keys, ciphertexts and masks at about this rate. */
const KEY_HOLDER_BYTES_PER_SECOND = 50e6;

function uploadBytes({ request, keys, inputBytes, refreshes }: Design): number {
  // Stored ciphertexts are already there.
  return keys.bytes + (request.storage?.stored ? 0 : inputBytes) + refreshes.bytes.up;
}

export function resultBytes({ config, chain, shapes }: Design): number {
  return config.layout.groups * config.results.length * packedBytes(chain.ringDimension, 2 * shapes.result.limbs);
}

export function linkSeconds(design: Design): number {
  const { request, refreshes, keys, config } = design;
  const { megabitsPerSecond = DEFAULT_LINK.megabitsPerSecond, roundTripMs = DEFAULT_LINK.roundTripMs } =
    request.link ?? {};
  const bytes = uploadBytes(design) + refreshes.bytes.down + resultBytes(design);
  // A key is sent and then registered.
  const requests = 2 * keys.specs.length + (request.storage?.stored ? 0 : config.layout.groups * inputCount(config));
  return (
    (8 * bytes) / (1e6 * megabitsPerSecond) + ((requests / UPLOADS_AT_ONCE + refreshes.roundTrips) * roundTripMs) / 1000
  );
}

/** Of a job's evaluation, what is no arithmetic: waiting for the key holder, and reading the inputs round by round. */
export function waitingSeconds({ refreshes, inputBytes }: Design): number {
  return refreshes.count > 0 ? (refreshes.bytes.up + inputBytes) / KEY_HOLDER_BYTES_PER_SECOND : 0;
}

export function wholeSeconds(design: Design | undefined): number {
  if (!design) return Number.POSITIVE_INFINITY;
  return design.cost * NOMINAL_UNIT_SECONDS + uploadBytes(design) / KEY_HOLDER_BYTES_PER_SECOND + linkSeconds(design);
}
