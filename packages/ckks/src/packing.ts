/** Residues travel in 30 bits each: four in fifteen bytes. */
export function packedBytes(ringDimension: number, limbs: number): number {
  return (ringDimension / 4) * 15 * limbs;
}
