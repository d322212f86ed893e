import { type ReactNode, useMemo, useState } from "react";
import { Action } from "../parts/controls.tsx";
import { Notice } from "../parts/notice.tsx";
import { HeatMap } from "./heat-map.tsx";
import { stepsOf } from "./steps.ts";

const FIRST_VALUES = ["50", "10", "20", "20", "40", "75", "5", "60"];
const [FEWEST, MOST] = [4, 8];
/** More would not fit in a cell. */
const MAX_CHARACTERS = 4;

function isNumber(text: string): boolean {
  return /^-?(\d+\.?\d*|\.\d+)$/.test(text.trim());
}

export function ExplainPage(): ReactNode {
  const [texts, setTexts] = useState(FIRST_VALUES.slice(0, 5));
  const [index, setIndex] = useState(0);
  const steps = useMemo(() => stepsOf(texts.map((text) => (isNumber(text) ? Number(text) : 0))), [texts]);
  const { title, text, cost, panes } = steps[index];

  return (
    <>
      <div className="title">
        <h1>
          How to sort <mark>without looking</mark>
        </h1>
        <p className="lead">
          A server cannot ask which of two encrypted numbers is larger. It can only add, multiply and rotate them, and
          that is enough.
        </p>
      </div>
      <section className="card stack" aria-label="The algorithm, step by step">
        <div className="row apart">
          <fieldset className="values">
            <legend>Change the values</legend>
            {texts.map((value, i) => (
              <input
                // biome-ignore lint/suspicious/noArrayIndexKey: a value is its position
                key={i}
                aria-label={`Value ${i + 1}`}
                aria-invalid={!isNumber(value)}
                inputMode="decimal"
                maxLength={MAX_CHARACTERS}
                value={value}
                onChange={(event) => setTexts(texts.with(i, event.target.value))}
              />
            ))}
            <Action
              aria-label="Remove a value"
              busy={texts.length <= FEWEST}
              onClick={() => setTexts(texts.slice(0, -1))}
            >
              −
            </Action>
            <Action
              aria-label="Add a value"
              busy={texts.length >= MOST}
              onClick={() => setTexts([...texts, FIRST_VALUES[texts.length]])}
            >
              +
            </Action>
          </fieldset>
          <Notice tone="note">
            <b>An illustration in the clear.</b> On a real server, every cell is encrypted.
          </Notice>
        </div>
        {!texts.every(isNumber) && <Notice tone="error">A marked box holds no number, and counts as 0 for now.</Notice>}
        <ol className="stepper">
          {steps.map(({ short }, i) => (
            <li key={short}>
              <button type="button" aria-current={i === index ? "step" : undefined} onClick={() => setIndex(i)}>
                <span className="step">{i + 1}</span>
                <span className="name">{short}</span>
              </button>
            </li>
          ))}
        </ol>
        <div className="lesson">
          <div className="stack">
            <div className="stack" aria-live="polite">
              <h2>{title}</h2>
              <p>{text}</p>
              <p className="quiet">
                Cost: <b>{cost}</b>
              </p>
            </div>
            <div className="row last">
              <Action busy={index === 0} onClick={() => setIndex(index - 1)}>
                Back
              </Action>
              <button type="button" className="primary" onClick={() => setIndex((index + 1) % steps.length)}>
                {index === steps.length - 1 ? "Start again" : "Next"}
              </button>
            </div>
          </div>
          <div className="panes">
            {panes.map((pane) => (
              <HeatMap key={pane.name} pane={pane} />
            ))}
          </div>
        </div>
      </section>
    </>
  );
}
