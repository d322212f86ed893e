import { Encoder } from "@blindrank/ckks";
import type { Plaintext, Slots } from "../program.ts";

const encoders = new Map<number, Encoder>();

export function encoderOf(ringDimension: number): Encoder {
  const encoder = encoders.get(ringDimension) ?? new Encoder(ringDimension);
  encoders.set(ringDimension, encoder);
  return encoder;
}

function valuesOf(slots: Slots, count: number): Float64Array {
  const values = new Float64Array(count);
  for (let slot = 0; slot < count; slot++) values[slot] = slots(slot);
  return values;
}

/** Slots that repeat are those of a smaller ring, and have that many coefficients. */
export function coefficientsOf({ slots, scale }: Plaintext, ringDimension: number): Float64Array {
  const count = slots.period ?? ringDimension / 2;
  return encoderOf(2 * count).encode(valuesOf(slots, count), scale);
}
