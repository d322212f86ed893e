// The pattern inside a security envelope, drawn from bytes: each bit turns one tile.
import type { ReactNode } from "react";

/** Two quarter circles in a tile of side 2, which meet those of every neighbour. */
const TILES = ["m1 0a1 1 0 0 1-1 1m2 0a1 1 0 0 0-1 1", "m1 0a1 1 0 0 0 1 1m-2 0a1 1 0 0 1 1 1"];

export function tintPath(bytes: Uint8Array, columns: number): string {
  return Array.from({ length: 8 * bytes.length }, (_, i) => {
    const bit = (bytes[i >> 3] >> (7 - (i & 7))) & 1;
    return `M${2 * (i % columns)} ${2 * Math.floor(i / columns)}${TILES[bit]}`;
  }).join("");
}

export function Tint({ bytes, columns }: { bytes: Uint8Array; columns: number }): ReactNode {
  return (
    <svg className="tint" viewBox={`0 0 ${2 * columns} ${(16 * bytes.length) / columns}`} aria-hidden="true">
      <path d={tintPath(bytes, columns)} />
    </svg>
  );
}
