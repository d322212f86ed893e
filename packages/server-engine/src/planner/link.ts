// The time that a whole job takes its user: the server's arithmetic, the key holder's, and the link between them.

import { packedBytes } from "@blindrank/ckks";
import { UPLOADS_AT_ONCE } from "@blindrank/shared-protocol";
import { inputCount } from "../inputs/registry.ts";
import type { Design } from "./design.ts";
import { KEY_HOLDER_BYTES_PER_SECOND, linkOf, NOMINAL_UNIT_SECONDS } from "./rates.ts";

/** Starting the command and the threads, planning, and the first run of code that is not yet compiled. */
const START_SECONDS = 0.7;

function uploadBytes({ request, keys, inputBytes, refreshes }: Design): number {
  // Stored ciphertexts are already there.
  return keys.bytes + (request.storage?.stored ? 0 : inputBytes) + refreshes.bytes.up;
}

export function resultBytes({ config, chain, shapes }: Design): number {
  return config.layout.groups * config.results.length * packedBytes(chain.ringDimension, 2 * shapes.result.limbs);
}

export function linkSeconds(design: Design): number {
  const { request, refreshes, keys, config } = design;
  const { bytesPerSecond, roundTripMs } = linkOf(request);
  const bytes = uploadBytes(design) + refreshes.bytes.down + resultBytes(design);
  // A key is sent and then registered.
  const requests = 2 * keys.specs.length + (request.storage?.stored ? 0 : config.layout.groups * inputCount(config));
  return bytes / bytesPerSecond + ((requests / UPLOADS_AT_ONCE + refreshes.roundTrips) * roundTripMs) / 1000;
}

/** Of a job's evaluation, what is no arithmetic: waiting for the key holder, and reading the inputs round by round. */
export function waitingSeconds({ refreshes, inputBytes }: Design): number {
  return refreshes.count > 0 ? (refreshes.bytes.up + inputBytes) / KEY_HOLDER_BYTES_PER_SECOND : 0;
}

export function wholeSeconds(design: Design | undefined): number {
  if (!design) return Number.POSITIVE_INFINITY;
  return design.cost * NOMINAL_UNIT_SECONDS + uploadBytes(design) / KEY_HOLDER_BYTES_PER_SECOND + linkSeconds(design);
}

/** What a first query takes besides its evaluation and its link. */
export function preparingSeconds(design: Design): number {
  return START_SECONDS + (uploadBytes(design) - design.refreshes.bytes.up) / KEY_HOLDER_BYTES_PER_SECOND;
}
