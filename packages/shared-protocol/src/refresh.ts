// A refresh gives a ciphertext (c0, c1) its limbs back, with the help of the key holder, who decrypts nothing.
//
//   server                                      key holder, with the secret s
//     c1, modulo Q                  ──────▶     draws a mask Z, uniform modulo Q
//     c0 + share = m + Z, mod Q     ◀──────     share = s·c1 + Z, and an encryption of Z on more limbs
//     m + Z on those limbs, less that encryption
//
// Both sides lift to the whole number nearest to 0. The encryption must be made after c1 has come, and never sent
// ahead. SECURITY.md has the argument, and what it assumes.

import { packedBytes } from "@blindrank/ckks";
import { z } from "zod";
import { limbCount } from "./limbs.ts";

/** The ciphertext comes on `from` limbs, and goes back on `to`. */
export const refreshShapeSchema = z.object({ from: limbCount, to: limbCount });

export type RefreshShape = z.output<typeof refreshShapeSchema>;

/** What one refresh sends to the key holder, and what it brings back. */
export function refreshBytes(ringDimension: number, { from, to }: RefreshShape): { down: number; up: number } {
  return { down: packedBytes(ringDimension, from), up: packedBytes(ringDimension, from + to) };
}

export function refreshName({ from, to }: RefreshShape): string {
  return `${from} limbs to ${to}`;
}
