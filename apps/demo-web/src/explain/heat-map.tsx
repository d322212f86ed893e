import { type ReactNode, useCallback } from "react";
import { type Drawing, Figure } from "../parts/figure.tsx";
import type { Pane } from "./steps.ts";

/** Up to here the text stays readable on the fill, in both themes. */
const SHADES = [0.1, 0.62];
const FILLS = { values: "var(--heat-values)", bits: "var(--heat-bits)", ranks: "var(--heat-ranks)" };

function wordOf(value: number, holds: Pane["holds"]): string {
  return holds === "values" ? String(value) : String(value).replace(/(^0)?\.5$/, "½");
}

export function HeatMap({ pane }: { pane: Pane }): ReactNode {
  const { name, holds, cells } = pane;
  const draw = useCallback<Drawing>(
    (Plot, width) => {
      const slots = cells.flatMap((line, y) => line.map((value, x) => ({ x, y, value })));
      const filled = slots.filter(({ value }) => value !== null);
      const axis = { axis: null, padding: 0.07 };
      return {
        height: width,
        margin: 0,
        x: axis,
        y: axis,
        opacity: { range: SHADES, domain: holds === "bits" ? [0, 1] : undefined, zero: false },
        marks: [
          Plot.cell(slots, { x: "x", y: "y", fill: "var(--well)", r: 5 }),
          Plot.cell(filled, {
            x: "x",
            y: "y",
            fill: FILLS[holds],
            fillOpacity: { value: "value", scale: "opacity" },
            r: 5,
          }),
          Plot.text(filled, {
            x: "x",
            y: "y",
            text: ({ value }) => wordOf(value, holds),
            fontSize: Math.min(20, width / cells.length / 2.7),
            fontWeight: 600,
          }),
        ],
      };
    },
    [cells, holds],
  );
  const spoken = cells.map((line) => line.filter((value) => value !== null).join(", ")).filter(Boolean);
  return (
    <figure>
      <figcaption>{name}</figcaption>
      <Figure label={`${name}, row by row: ${spoken.join("; ")}`} draw={draw} />
    </figure>
  );
}
