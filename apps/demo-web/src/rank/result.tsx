import type { Report } from "@blindrank/client-sdk";
import { formatDate, writeCsv } from "@blindrank/tables";
import { type ReactNode, useMemo } from "react";
import { Answers } from "../parts/answers.tsx";
import { download } from "../parts/download.ts";
import { Figure } from "../parts/figure.tsx";
import { Notice } from "../parts/notice.tsx";
import { counted, duration } from "../parts/wording.ts";
import { agreesWithPlain } from "./check.ts";
import type { Job } from "./cost-card.tsx";
import { levelsPlot, placesPlot } from "./plots.ts";
import { type Data, type Layout, layoutOf, showValue } from "./questions.ts";

/** A longer table would slow the page. The download has every row. */
const MAX_SHOWN_ROWS = 1024;

export interface Outcome extends Job {
  readonly report: Report<readonly unknown[]>;
  /** From the click to the answer. */
  readonly seconds: number;
}

function columnsOf({ headings }: Layout): (keyof Layout["headings"])[] {
  return (["place", "label", "value"] as const).filter((column) => column in headings);
}

function Table({ layout, data }: { layout: Layout; data: Data }): ReactNode {
  const { headings, rows } = layout;
  const columns = columnsOf(layout);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section className="scroller" tabIndex={0} aria-label="The answer as a table">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} className={column}>
                {headings[column]}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_SHOWN_ROWS).map((row, i) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: a row is its position
            <tr key={i}>
              {columns.map((column) => {
                const cell = row[column];
                return (
                  <td key={column} className={column}>
                    {column === "value" && typeof cell === "number" ? showValue(cell, data) : (cell ?? "–")}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > MAX_SHOWN_ROWS && <p className="quiet">The download has all {counted(rows.length, "row")}.</p>}
    </section>
  );
}

export function Result({ outcome }: { outcome: Outcome }): ReactNode {
  const { data, query, report, seconds } = outcome;
  const [answer] = report.result;
  const layout = useMemo(() => layoutOf(query, answer, data), [query, answer, data]);
  const agrees = useMemo(() => agreesWithPlain(data.cells, query, answer), [query, answer, data]);
  const { headings, rows } = layout;
  const draw = useMemo(
    () => (layout.headings.place ? placesPlot(layout, data) : levelsPlot(layout, data)),
    [layout, data],
  );

  function save(): void {
    const columns = columnsOf(layout);
    const { dates } = data;
    const written = rows.map((row) =>
      dates && row.value !== null ? { ...row, value: formatDate(row.value, dates) } : row,
    );
    const lines = [headings, ...written].map((row) => columns.map((column) => row[column] ?? null));
    download(`blindrank-${query.type}.csv`, writeCsv(lines), "text/csv");
  }

  return (
    <>
      <p className="quiet" role="status">
        Answered in <b>{duration(seconds)}</b>, of which the server evaluated for{" "}
        <b>{duration(report.seconds.evaluate)}</b>.{report.bytes.keys === 0 && " It already had your evaluation keys."}
      </p>
      {!headings.place && (
        <Answers answers={rows.map(({ label, value }) => [label as string, showValue(value as number, data)])} />
      )}
      <Figure label={`A plot of ${data.name}. The table below holds the answer.`} draw={draw} />
      <Table layout={layout} data={data} />
      <div className="row apart">
        <Notice tone={agrees ? "success" : "error"}>
          <b>Check:</b> plain code, run afterwards in this browser,{" "}
          {agrees ? "gives the same answer." : "gives another answer. Do not rely on this server."}
        </Notice>
        <button type="button" onClick={save}>
          Download CSV
        </button>
      </div>
    </>
  );
}
