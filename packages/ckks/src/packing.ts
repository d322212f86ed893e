// Residues as bytes: 30 bits each, little-endian, four in fifteen bytes.
import { CkksError } from "./errors.ts";

const MASK = 2 ** 30 - 1;

export function packedBytes(ringDimension: number, limbs: number): number {
  return (ringDimension / 4) * 15 * limbs;
}

/** Writes the `index`-th limb of `bytes`. */
export function packLimb(bytes: Uint8Array, index: number, residues: Uint32Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  for (let i = 0, at = packedBytes(residues.length, index); i < residues.length; i += 4, at += 15) {
    view.setInt32(at, residues[i] | (residues[i + 1] << 30), true);
    view.setInt32(at + 4, (residues[i + 1] >>> 2) | (residues[i + 2] << 28), true);
    view.setInt32(at + 8, (residues[i + 2] >>> 4) | (residues[i + 3] << 26), true);
    view.setInt32(at + 11, (residues[i + 2] >>> 28) | (residues[i + 3] << 2), true);
  }
}

/** Reads the `index`-th limb of `bytes`. The kernels' bounds rely on every residue being below q. */
export function unpackLimb(residues: Uint32Array, bytes: Uint8Array, index: number, q: number): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let signs = 0;
  for (let i = 0, at = packedBytes(residues.length, index); i < residues.length; i += 4, at += 15) {
    const first = view.getInt32(at, true);
    const second = view.getInt32(at + 4, true);
    const a = first & MASK;
    const b = ((first >>> 30) | (second << 2)) & MASK;
    const c = ((second >>> 28) | (view.getInt32(at + 8, true) << 4)) & MASK;
    const d = view.getInt32(at + 11, true) >>> 2;
    residues[i] = a;
    residues[i + 1] = b;
    residues[i + 2] = c;
    residues[i + 3] = d;
    signs |= (q - 1 - a) | (q - 1 - b) | (q - 1 - c) | (q - 1 - d);
  }
  if (signs < 0) throw new CkksError(`a residue is not below its prime, ${q}`);
}
