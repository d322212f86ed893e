import type { Request } from "@blindrank/client-sdk";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { Failure, Notice } from "../parts/notice.tsx";
import { Stages } from "../parts/stages.tsx";
import { counted } from "../parts/wording.ts";
import type { SavedServer } from "../state/saved.ts";
import { clientOf } from "../state/session.ts";
import { useSaved } from "../state/store.ts";
import { useTask } from "../state/task.ts";
import { ServerView } from "../wire/server-view.tsx";
import { useTraffic } from "../wire/traffic.ts";
import { CostCard, type Job } from "./cost-card.tsx";
import { DataCard } from "./data-card.tsx";
import { Hero } from "./hero.tsx";
import { QuestionCard } from "./question-card.tsx";
import { type Asking, type Data, queryOf, questionOf } from "./questions.ts";
import { type Outcome, Result } from "./result.tsx";

function Told({ request: { input, queries } }: { request: Request }): ReactNode {
  if (input.kind !== "numbers") return null;
  return (
    <>
      That you asked for <b>{queries[0].type}</b> on <b>{counted(input.length, "value")}</b> of up to{" "}
      <b>{counted(Math.ceil(Math.log2(input.levels)), "bit")}</b>. Not a value, a label, their order or the answer.
    </>
  );
}

export function RankPage({ shown }: { shown: boolean }): ReactNode {
  const { server } = useSaved();
  const [data, setData] = useState<Data>();
  const [asking, setAsking] = useState<Asking>({ type: "rank", descending: true, ties: "average", k: 3 });
  const job = useMemo(() => data && { data, query: queryOf(asking, data) }, [data, asking]);
  const [request, setRequest] = useState<Request>();
  const [traffic, record] = useTraffic();
  const running = useTask<Outcome>();
  const { state } = running;
  const heading = useRef<HTMLHeadingElement>(null);

  function run({ data, query }: Job): void {
    running.start(async (signal) => {
      const start = performance.now();
      const { fetch, onProgress } = record(signal);
      const question = questionOf(data, query);
      setRequest(question.request);
      const client = await clientOf(server as SavedServer, fetch);
      const report = await client.run(question, { signal, onProgress });
      return { data, query, report, seconds: (performance.now() - start) / 1000 };
    });
  }

  useEffect(() => {
    if (state.is === "busy") heading.current?.scrollIntoView();
    // The Cancel button had the focus, and is gone.
    else if (state.is !== "idle" && document.activeElement === document.body) {
      heading.current?.focus({ preventScroll: true });
    }
  }, [state]);

  return (
    <>
      <Hero />
      <div className="setup">
        <DataCard shown={shown} onData={setData} />
        <QuestionCard asking={asking} query={job?.query} onChange={setAsking} />
        <CostCard job={job} running={running.busy} onRun={run} />
      </div>
      <div className="sides">
        <section className="card stack" aria-label="What you see">
          <h2 ref={heading} tabIndex={-1}>
            What you see
          </h2>
          {state.is === "idle" && (
            <p className="empty">
              <strong>No answer yet</strong>
              Choose “Encrypt and run”. The answer is decrypted here, with a key that stays in this browser.
            </p>
          )}
          {state.is === "busy" && <Stages {...traffic} onCancel={() => running.stop("cancelled")} />}
          {state.is === "cancelled" && <Notice tone="note">Cancelled. Your data is still here.</Notice>}
          <Failure of={state} retry={job && (() => run(job))} />
          {state.is === "done" && <Result outcome={state.value} />}
        </section>
        <ServerView traffic={traffic}>{request && <Told request={request} />}</ServerView>
      </div>
    </>
  );
}
