// A whole job without encryption: the SDK's own layout and decoding around the engine's noisy simulator.
import { type Codec, checkPlan, inputSlots, readAnswer } from "@blindrank/client-sdk/internal";
import type { Model, Plan } from "@blindrank/server-engine";
import { compileModel, describe, designRequest, simulateJob } from "@blindrank/server-engine/internal";
import type { Preferences } from "@blindrank/shared-protocol";

/** How far the worst slot is from a whole number. */
export function worstError(results: readonly Float64Array[]): number {
  const errors = results.map((slots) =>
    slots.reduce((worst, value) => Math.max(worst, Math.abs(value - Math.round(value))), 0),
  );
  return errors.reduce((a, b) => Math.max(a, b));
}

export async function simulateCodec<Answer>(
  codec: Codec<Answer>,
  { seed = 0, model, ...preferences }: { seed?: number; model?: Model } & Preferences = {},
): Promise<{ answer: Answer; error: number; plan: Plan }> {
  const design = designRequest({ ...codec.request, ...preferences }, model && compileModel("model", model));
  const plan = checkPlan(describe(design, { threads: 1, memoryBytes: 0, unitSeconds: 0 }));
  const { results, answers } = await simulateJob(design, [...inputSlots(codec, plan)], seed);
  return { answer: readAnswer(codec, plan, results, answers), error: worstError(results), plan };
}
