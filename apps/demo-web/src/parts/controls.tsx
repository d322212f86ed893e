import { type ComponentProps, type ReactNode, useId } from "react";

type FieldProps = { readonly label: string; readonly hint?: ReactNode } & ComponentProps<"input">;

export function Field({ label, hint, ...input }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} aria-describedby={hint ? `${id}-hint` : undefined} autoComplete="off" {...input} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly value: Value;
  readonly options: readonly (readonly [value: Value, text: string])[];
  onChange(value: NoInfer<Value>): void;
}

export function Select<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.target.value as Value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

/** Radio buttons, with all options in sight. */
export function Choice<Value extends string>({
  label,
  value,
  options,
  onChange,
  look = "segments",
}: ChoiceProps<Value> & { look?: "segments" | "tiles" }): ReactNode {
  const name = useId();
  return (
    <div className={`choice ${look}`} role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}

/** Hands over its named fields, and never leaves the page. */
export function Form({
  onSend,
  children,
}: {
  onSend(fields: Record<string, string>): void;
  children: ReactNode;
}): ReactNode {
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        onSend(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>);
      }}
    >
      {children}
    </form>
  );
}

/** A button that keeps the keyboard's focus while it is busy, which a disabled one would lose. */
export function Action({ busy, onClick, ...button }: { busy: boolean } & ComponentProps<"button">): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy}
      onClick={(event) => (busy ? event.preventDefault() : onClick?.(event))}
      {...button}
    />
  );
}

export function Card({ title, step, children }: { title: string; step?: number; children: ReactNode }): ReactNode {
  return (
    <section className="card stack">
      <h2>
        {step && <span className="step">{step}</span>}
        {title}
      </h2>
      {children}
    </section>
  );
}

export function Facts({ facts }: { facts: readonly (readonly [term: string, value: ReactNode])[] }): ReactNode {
  return (
    <dl className="facts">
      {facts.map(([term, value]) => (
        <div key={term}>
          <dt>{term}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
