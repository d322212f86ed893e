import type { Query } from "@blindrank/client-sdk";
import type { ReactNode } from "react";
import { Card, Choice, Field, Select } from "../parts/controls.tsx";
import { type Asking, QUESTIONS, queryOf } from "./questions.ts";

const TYPES = Object.entries(QUESTIONS).map(([type, { title }]) => [type as Asking["type"], title] as const);

function codeOf(query: Query): string {
  const { type, k, q, ...options } = query as Record<string, unknown>;
  const given = Object.entries(options)
    .filter(([, value]) => value && value !== "average")
    .map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  const parts = [
    "values",
    k ?? (Array.isArray(q) && `[${q.join(", ")}]`),
    given.length > 0 && `{ ${given.join(", ")} }`,
  ];
  return `client.${type}(${parts.filter(Boolean).join(", ")})`;
}

interface QuestionProps {
  readonly asking: Asking;
  readonly query: Query | undefined;
  onChange(asking: Asking): void;
}

export function QuestionCard({ asking, query, onChange }: QuestionProps): ReactNode {
  const { type, descending, ties, k } = asking;
  const taken = queryOf(asking);
  const change = (fields: Partial<Asking>): void => onChange({ ...asking, ...fields });
  return (
    <Card step={2} title="Your question">
      <Choice label="Query" look="tiles" value={type} options={TYPES} onChange={(type) => change({ type })} />
      <p className="quiet">{QUESTIONS[type].meaning}</p>
      <div className="fields">
        {"k" in taken && (
          <Field label="k" type="number" min={1} value={k || ""} onChange={(e) => change({ k: +e.target.value })} />
        )}
        {"descending" in taken && (
          <Select
            label="Order"
            value={descending ? "down" : "up"}
            options={[
              ["up", "Smallest first"],
              ["down", "Largest first"],
            ]}
            onChange={(order) => change({ descending: order === "down" })}
          />
        )}
        {"ties" in taken && (
          <Select
            label="Ties"
            value={ties}
            options={[
              ["average", "Mean rank"],
              ["min", "Lowest rank"],
              ["max", "Highest rank"],
              ["ordinal", "Row order"],
            ]}
            onChange={(ties) => change({ ties })}
          />
        )}
      </div>
      {query && (
        <p className="code last">
          <small>The same with the SDK</small>
          <code>{codeOf(query)}</code>
        </p>
      )}
    </Card>
  );
}
