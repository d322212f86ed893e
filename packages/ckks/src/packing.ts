/** Residues travel in 30 bits each: four in fifteen bytes. */
export function packedBytes(ringDimension: number, limbs: number): number {
  return (ringDimension / 4) * 15 * limbs;
}

/** Of packed residues. It serves bytes that are stored now and computed on later; `Ring.unpack` checks the others. */
export function largestResidue(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const mask = 2 ** 30 - 1;
  let largest = 0;
  for (let at = 0; at < bytes.length; at += 15) {
    largest = Math.max(
      largest,
      view.getUint32(at, true) & mask,
      ((view.getUint32(at + 4, true) << 2) | (bytes[at + 3] >> 6)) & mask,
      ((view.getUint32(at + 8, true) << 4) | (bytes[at + 7] >> 4)) & mask,
      view.getUint32(at + 11, true) >>> 2,
    );
  }
  return largest;
}
