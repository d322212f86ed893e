// What programs cost. Time is counted in transforms of one limb at ring 2¹⁵. The other ratios are measured ones,
// between those of the WebAssembly and the native kernels, since a plan is the same for both.
import { type KeySpec, keyDigits } from "@blindrank/shared-protocol";
import { type Combine, type Plaintext, type Program, stepsOf } from "./program.ts";

export const COST_RING = 2 ** 15;
const SUM = 0.12;
const TERM = 0.05;
const PAIR = 0.2;
/** Computing a plaintext's slots and their Fourier transform, unless they repeat. */
const ENCODING = 40;
/** A transform has one more layer for each doubling of the ring, and less of the work stays in the cache. */
const RING_EXPONENT = 1.1;

/** What a cost at the cost ring comes to in another. */
export function inRing(cost: number, ringDimension: number): number {
  return cost * (ringDimension / COST_RING) ** RING_EXPONENT;
}

/** Rotations come in chains, which divide c0 only once. */
const ROTATION_DIVISIONS = 0.6;

/** Dividing two polynomials by `removed` primes, which leaves `kept`. */
function divisionCost(kept: number, removed: number): number {
  return 2 * (removed * (1.1 + TERM) + kept * (1 + 2 * SUM + (removed + 3) * TERM));
}

export function keySwitchCost(limbs: number, { rotation, digitLimbs, specialLimbs }: KeySpec): number {
  const targets = limbs + specialLimbs;
  let cost = limbs * (1.4 + TERM) + divisionCost(limbs, specialLimbs) * (rotation === 0 ? 1 : ROTATION_DIVISIONS);
  for (let start = 0; start < limbs; start += digitLimbs) {
    const size = Math.min(digitLimbs, limbs - start);
    cost += (targets - size) * (1 + SUM + (size + 1) * TERM) + 2 * targets * PAIR;
  }
  return cost + 2 * targets * SUM;
}

function plaintextsOf({ masked, offset }: Combine): Plaintext[] {
  return [...masked.map(([, plaintext]) => plaintext), ...(offset ? [offset] : [])];
}

/** All but the key switches. */
export function arithmeticCost(program: Program): number {
  let cost = 0;
  for (const step of stepsOf(program, "combine")) {
    const { limbs, drop, products, scaled, masked } = step;
    for (const { slots } of plaintextsOf(step)) cost += (slots.period ? 0 : ENCODING) + limbs * (1 + SUM + 2 * TERM);
    cost += limbs * (2 * scaled.length * TERM + (4 * products.length + 2 * masked.length) * PAIR);
    if (products.length === 0) cost += 2 * limbs * SUM + (drop > 0 ? divisionCost(limbs - drop, drop) : 0);
  }
  for (const { limbs, sourceLimbs } of stepsOf(program, "refresh")) {
    cost += sourceLimbs * (1.1 + sourceLimbs * SUM) + limbs * (1 + 3 * SUM + sourceLimbs * TERM);
  }
  return cost;
}

/** An upper bound on the blocks that a team of `threads` needs for a program, besides its named values. */
export function workspaceBlocks(program: Program, keys: readonly KeySpec[], threads: number): number {
  const digits = Math.max(0, ...keys.map(keyDigits));
  const special = Math.max(0, ...keys.map((spec) => spec.specialLimbs));
  const sizes = new Map<number, number>();
  let live = 0;
  let peak = 0;
  for (const { register, step, dead } of program) {
    if (step.kind !== "read" && step.kind !== "write") {
      const plaintexts = step.kind === "combine" ? plaintextsOf(step).length : 0;
      // The result, a rotation's halfway point, and the key switch's source with its coefficients.
      const shared = 6 * step.limbs + 3 * special + digits + 2;
      peak = Math.max(peak, live + shared + threads * (digits + 3 * plaintexts + 3));
      const tail = step.kind !== "combine" || step.drop + step.products.length + step.masked.length === 0 ? special : 0;
      sizes.set(register, 2 * step.limbs + tail);
      live += 2 * step.limbs + tail;
    }
    for (const operand of dead) live -= sizes.get(operand) ?? 0;
  }
  return peak;
}
