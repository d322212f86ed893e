import type { ReactNode } from "react";
import { Action, Card, Facts } from "../parts/controls.tsx";
import { Busy, Failure } from "../parts/notice.tsx";
import { duration, exact, size } from "../parts/wording.ts";
import { ServerForm } from "../settings/server-form.tsx";
import { clientOf } from "../state/session.ts";
import { useSaved } from "../state/store.ts";
import { settle, useLoad } from "../state/task.ts";
import { type Data, type PageQuery, questionOf } from "./questions.ts";

export interface Job {
  readonly data: Data;
  readonly query: PageQuery;
}

interface CostProps {
  readonly job: Job | undefined;
  readonly running: boolean;
  onRun(job: Job): void;
}

export function CostCard({ job, running, onRun }: CostProps): ReactNode {
  const { server } = useSaved();
  const planning = useLoad(
    server &&
      job &&
      (async (signal) => {
        await settle(signal);
        if ("k" in job.query && !(Number.isInteger(job.query.k) && job.query.k > 0)) {
          throw new Error("k is a place in the list. Enter a whole number from 1 up.");
        }
        const plan = await (await clientOf(server)).plan(questionOf(job.data, job.query), { signal });
        return { job, plan };
      }),
    [server?.url, server?.token, job],
  );
  const plan = planning.value?.job === job ? planning.value?.plan : undefined;

  if (!server) {
    return (
      <Card step={3} title="Connect a server">
        <ServerForm />
      </Card>
    );
  }
  return (
    <Card step={3} title="What it will cost">
      {!job && (
        <p className="quiet">Add some numbers, and the server's plan appears here before any of them is sent.</p>
      )}
      {planning.busy && <Busy>Asking the server for a plan…</Busy>}
      <Failure of={planning.state} retry={planning.retry} />
      {plan && (
        <Facts
          facts={[
            ["Evaluation", `about ${duration(plan.seconds)}`],
            ["Keys, sent once", size(plan.bytes.keys)],
            ["Your values, encrypted", size(plan.bytes.input)],
            ["The answer, encrypted", size(plan.bytes.result)],
            ["Security", `128 bits, ring ${exact(plan.ringDimension)}`],
          ]}
        />
      )}
      <Action className="primary last" busy={running || !plan} onClick={() => job && onRun(job)}>
        Encrypt and run
      </Action>
    </Card>
  );
}
