import type { ReactNode } from "react";

/** A few decrypted figures, large. */
export function Answers({ answers }: { answers: readonly (readonly [name: string, text: string])[] }): ReactNode {
  return (
    <dl className="answers">
      {answers.map(([name, text]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            <mark>{text}</mark>
          </dd>
        </div>
      ))}
    </dl>
  );
}
