import type { CSSProperties, ReactNode } from "react";
import { tintPath } from "../parts/tint.tsx";

const COLUMNS = 4;
/** Where each bar starts. The style sheet slides it to its sorted place. */
const SHUFFLED = [3, 6, 0, 5, 2, 4, 1];
const PITCH = 2 * COLUMNS + 1.5;
const HEIGHT = 4 * (SHUFFLED.length + 1);

const BARS = SHUFFLED.map((start, place) => ({
  place,
  height: 4 * (place + 2),
  path: tintPath(crypto.getRandomValues(new Uint8Array(place + 2)), COLUMNS),
  style: { "--from": `${(start - place) * PITCH}px` } as CSSProperties,
}));

export function Hero(): ReactNode {
  return (
    <div className="hero">
      <div>
        <h1>
          Rank numbers that the server <mark>never sees</mark>
        </h1>
        <p className="lead">
          Your browser encrypts them, the server puts the ciphertexts in order, and only you can read the exact answer.
        </p>
      </div>
      <svg className="bars" viewBox={`0 0 ${BARS.length * PITCH - 1.5} ${HEIGHT}`} aria-hidden="true">
        {BARS.map(({ place, height, path, style }) => (
          <g key={place} style={style}>
            <svg x={place * PITCH} y={HEIGHT - height} width={2 * COLUMNS} height={height} aria-hidden="true">
              <rect width={2 * COLUMNS} height={height} rx={0.8} />
              <path d={path} />
            </svg>
          </g>
        ))}
      </svg>
    </div>
  );
}
