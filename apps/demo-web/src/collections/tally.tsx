import type { ReactNode } from "react";
import { exact } from "../parts/wording.ts";
import { type Rules, wordsFor } from "./kinds.ts";
import type { Status } from "./status.ts";

/** Beyond this, the figure has to do. */
const MAX_ENVELOPES = 48;

/** An envelope for each place, sealed once it is taken. */
export function Tally({ rules, status }: { rules: Rules; status: Status | undefined }): ReactNode {
  const { entry, entries } = wordsFor(rules);
  const count = status?.entries ?? 0;
  const places = [...Array(Math.min(MAX_ENVELOPES, status?.closed ? count : rules.capacity)).keys()];
  return (
    <div className="tally">
      <p role="status">
        <b>{status ? exact(count) : "…"}</b> sealed {count === 1 ? entry : entries}
        {status?.closed && ", closed"}
      </p>
      <div>
        {places.map((place) => (
          <svg key={place} viewBox="0 0 44 30" data-sealed={place < count} aria-hidden="true">
            <rect x={1} y={1} width={42} height={28} rx={4} />
            <path d="M3 4l19 13L41 4" />
            <circle cx={22} cy={17} r={4} />
          </svg>
        ))}
      </div>
    </div>
  );
}
