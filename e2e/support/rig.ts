// The real evaluator on one thread, without the planner, the pool or a server.
import { type Chain, createPrivateRing, type KernelLoader } from "@blindrank/ckks";
import { keyDigits, type PackedCiphertext, type PackedKey } from "@blindrank/shared-protocol";
import { workspaceBlocks } from "../../packages/server-engine/src/evaluator/cost.ts";
import { EncryptedMachine } from "../../packages/server-engine/src/evaluator/encrypted/machine.ts";
import { ALONE } from "../../packages/server-engine/src/evaluator/encrypted/team.ts";
import {
  loadCiphertext,
  loadKey,
  unloadCiphertext,
} from "../../packages/server-engine/src/evaluator/encrypted/transfer.ts";
import { BlockList, type Pair, Workspace } from "../../packages/server-engine/src/evaluator/encrypted/workspace.ts";
import { type Ciphertext, Evaluator } from "../../packages/server-engine/src/evaluator/evaluator.ts";
import { run } from "../../packages/server-engine/src/evaluator/program.ts";

export type Circuit = (evaluator: Evaluator, ...inputs: Ciphertext[]) => Ciphertext;

interface Job {
  readonly inputs: readonly PackedCiphertext[];
  readonly keys?: readonly PackedKey[];
  /** Work is cut up and room set aside as for this many threads, but one does it all. */
  readonly teamSize?: number;
  readonly load?: KernelLoader;
}

/** Runs a circuit in just the room that `workspaceBlocks` promises, and throws unless all of it is given back. */
export async function evaluate(
  chain: Chain,
  { inputs, keys = [], teamSize = 1, load }: Job,
  circuit: Circuit,
): Promise<PackedCiphertext> {
  const evaluator = new Evaluator(chain);
  const output = circuit(evaluator, ...inputs.map((input, i) => evaluator.read(`input ${i}`, input)));
  evaluator.write("output", output);
  const program = evaluator.program();

  const { ring, heap } = await createPrivateRing(chain, load);
  const newPair = (limbs: number): Pair => [heap.allocate(limbs), heap.allocate(limbs)];
  const result = newPair(output.limbs);
  const named = new Map([["output", result]]);
  for (const [i, input] of inputs.entries()) {
    const pair = newPair(input.limbs);
    await loadCiphertext(ring, input, pair, ALONE);
    named.set(`input ${i}`, pair);
  }
  const loaded = keys.map(({ spec }) => ({
    spec,
    digits: Array.from({ length: keyDigits(spec) }, () => newPair(spec.limbs + spec.specialLimbs)),
  }));
  for (const [i, key] of keys.entries()) await loadKey(ring, key, loaded[i].digits, ALONE);

  const specs = keys.map(({ spec }) => spec);
  const blocks = heap.allocate(workspaceBlocks(program, specs, teamSize));
  // A server's workspace holds whatever the last task left there.
  for (const block of blocks) ring.words(block).fill(0xdeadbeef);
  const room = new BlockList(blocks);
  const workspace = new Workspace(ring, { ...ALONE, size: teamSize }, room);
  run(program, new EncryptedMachine(workspace, loaded, named));
  const returned = new Set(room.allocate(blocks.length));
  if (!blocks.every((block) => returned.has(block))) throw new Error("The program did not give back its own blocks.");
  return unloadCiphertext(ring, result, output.scale);
}

/** The largest difference in any slot; NaN if a slot is missing. */
export function distance(actual: ArrayLike<number>, expected: Float64Array): number {
  return expected.reduce((worst, value, slot) => Math.max(worst, Math.abs(actual[slot] - value)), 0);
}

/** Slots in [−1, 1] with no pattern that a wrong order could hide in. Each `variant` gives others. */
export function scattered(slots: number, variant: number): Float64Array {
  return Float64Array.from({ length: slots }, (_, slot) => Math.sin((slot + 1) ** 2 * (variant + 1)));
}

export function rotated(slots: Float64Array, steps: number): Float64Array {
  return slots.map((_, slot) => slots[(((slot + steps) % slots.length) + slots.length) % slots.length]);
}
