import { BlindrankError, type PackedCiphertext, resultFormat } from "@blindrank/shared-protocol";
import type { JobOptions } from "../options.ts";
import type { JobBlobs } from "./blobs.ts";
import { cover } from "./cover.ts";
import { refresherOf } from "./exchange.ts";
import { type Backend, execute } from "./execute.ts";
import type { Schedule } from "./schedule.ts";

export interface Outcome {
  readonly result: Uint8Array;
  /** From the input ciphertexts to the result, without the expansion of keys. Waiting for refreshes counts. */
  readonly seconds: number;
}

/** Runs a job to the bytes of its result. No answer on contributions gets out uncovered. */
export async function conclude(
  schedule: Schedule,
  backend: Backend<PackedCiphertext>,
  blobs: JobBlobs,
  { onProgress, refresh: line }: Pick<JobOptions, "onProgress" | "refresh">,
): Promise<Outcome> {
  const publicKey = await blobs.publicKey?.read();
  if (schedule.request.storage?.contributed && !publicKey) throw new Error("A collection's job lacks its public key.");
  if (schedule.refreshes > 0 && !line) {
    throw new BlindrankError(
      "INVALID_INPUT",
      "This job's plan has refreshes. Pass the option refresh, which carries them to the key holder.",
    );
  }
  const refresh = line && refresherOf(schedule.chain.ringDimension, backend, line, blobs.keySet);
  const start = performance.now();
  const { results, answers } = await execute(schedule, backend, { onProgress, refresh });
  const ciphertexts: PackedCiphertext[] = [];
  for (const result of results) ciphertexts.push(publicKey ? await cover(result, publicKey) : result);
  return { result: resultFormat.encode({ ciphertexts, answers }), seconds: (performance.now() - start) / 1000 };
}
