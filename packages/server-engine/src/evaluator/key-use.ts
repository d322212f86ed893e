import type { KeySpec } from "@blindrank/shared-protocol";
import type { Step } from "./program.ts";

/** A key switch that a step asks for. */
export interface KeyUse {
  /** In [1, slots); 0 to relinearise, and `slots` to conjugate. */
  readonly rotation: number;
  readonly limbs: number;
  readonly settled: boolean;
}

export function keyUseOf(step: Step, slots: number): KeyUse | undefined {
  const { limbs } = step;
  if (step.kind === "rotate")
    return {
      rotation: step.steps === "conjugate" ? slots : ((step.steps % slots) + slots) % slots,
      limbs,
      settled: step.settled,
    };
  return step.kind === "combine" && step.products.length > 0 ? { rotation: 0, limbs, settled: false } : undefined;
}

/** A key's noise grows with its largest digit over P. A settled ciphertext needs P larger by a whole prime. */
export function serves(spec: KeySpec, { rotation, limbs, settled }: KeyUse): boolean {
  const needed = Math.min(spec.digitLimbs, limbs) + (settled ? 1 : 0);
  return spec.rotation === rotation && spec.limbs >= limbs && spec.specialLimbs >= needed;
}

/** The keys to apply in turn: the smallest that serves, or else those of half the rotation, twice. */
export function routeOf<Key extends { readonly spec: KeySpec }>(keys: readonly Key[], use: KeyUse): Key[] {
  const fitting = keys.filter(({ spec }) => serves(spec, use));
  if (fitting.length > 0) return [fitting.reduce((a, b) => (b.spec.limbs < a.spec.limbs ? b : a))];
  if (use.rotation === 0 || use.rotation % 2 === 1) throw new Error(`No key serves ${JSON.stringify(use)}.`);
  const half = routeOf(keys, { ...use, rotation: use.rotation / 2 });
  return [...half, ...half];
}
