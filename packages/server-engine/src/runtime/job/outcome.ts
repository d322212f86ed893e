import { type PackedCiphertext, resultFormat } from "@blindrank/shared-protocol";
import type { JobBlobs } from "./blobs.ts";
import { cover } from "./cover.ts";
import { type Backend, execute, type Schedule } from "./schedule.ts";

export interface Outcome {
  readonly result: Uint8Array;
  /** From the input ciphertexts to the result, without the expansion of keys. */
  readonly seconds: number;
}

/** Runs a job to the bytes of its result. No answer on contributions gets out uncovered. */
export async function conclude(
  schedule: Schedule,
  backend: Backend<PackedCiphertext>,
  blobs: JobBlobs,
  onProgress: ((fraction: number) => void) | undefined,
): Promise<Outcome> {
  const publicKey = await blobs.publicKey?.read();
  if (schedule.request.storage?.contributed && !publicKey) throw new Error("A collection's job lacks its public key.");
  const start = performance.now();
  const { results, answers } = await execute(schedule, backend, onProgress);
  const ciphertexts: PackedCiphertext[] = [];
  for (const result of results) ciphertexts.push(publicKey ? await cover(result, publicKey) : result);
  return { result: resultFormat.encode({ ciphertexts, answers }), seconds: (performance.now() - start) / 1000 };
}
