// Checks that a job's keys and ciphertexts are the ones that its plan asks for.
import {
  BlindrankError,
  evaluationKeyFormat,
  inputFormat,
  keyName,
  type PackedCiphertext,
} from "@blindrank/shared-protocol";
import type { Design } from "../planner/planner.ts";
import type { SuppliedKey } from "./residence.ts";

/** Keys that the plan has no use for are left out. */
export function selectKeys({ chain, keys }: Design, supplied: readonly Uint8Array[]): SuppliedKey[] {
  const byName = new Map(
    supplied.map((bytes) => {
      const packed = evaluationKeyFormat.decode(bytes);
      return [keyName(packed.ringDimension, packed.spec), { bytes, packed }];
    }),
  );
  return keys.specs.map((spec) => {
    const name = keyName(chain.ringDimension, spec);
    const key = byName.get(name);
    if (!key)
      throw new BlindrankError("MISSING_KEYS", `An evaluation key is missing (${name}). Send every key of the plan.`);
    return key;
  });
}

export function checkInputs({ chain, shapes, blueprint }: Design, supplied: readonly Uint8Array[]): PackedCiphertext[] {
  const { layout } = blueprint;
  const refuse = (fault: string): never => {
    throw new BlindrankError("INVALID_MESSAGE", `${fault} Ask for the plan again, and encrypt for it.`);
  };
  if (supplied.length !== layout.groups * layout.parts) {
    refuse(`The plan takes ${layout.groups * layout.parts} ciphertexts, but the job has ${supplied.length}.`);
  }
  return supplied.map((bytes) => {
    const input = inputFormat.decode(bytes);
    const { ringDimension, limbs, scale } = input.ciphertext;
    const sameLayout = Object.entries(layout).every(([field, value]) => input.layout[field] === value);
    if (
      !sameLayout ||
      ringDimension !== chain.ringDimension ||
      limbs !== shapes.input.limbs ||
      scale !== shapes.input.scale
    ) {
      refuse("A ciphertext was made for another plan.");
    }
    return input.ciphertext;
  });
}
