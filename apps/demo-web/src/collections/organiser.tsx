import { BlindrankError } from "@blindrank/client-sdk";
import type { ReactNode } from "react";
import { Answers } from "../parts/answers.tsx";
import { Action, Card, Field } from "../parts/controls.tsx";
import { Failure, Notice } from "../parts/notice.tsx";
import { Stages } from "../parts/stages.tsx";
import { counted } from "../parts/wording.ts";
import { shareLink } from "../state/address.ts";
import { clientOf, collectionOf, currentKeys } from "../state/session.ts";
import { forgetCollection, useSaved } from "../state/store.ts";
import { useTask } from "../state/task.ts";
import type { Traffic } from "../wire/traffic.ts";
import type { CardProps } from "./entry-card.tsx";
import { disclosuresOf, KINDS, wordsFor } from "./kinds.ts";
import { Tally } from "./tally.tsx";

export function ShareCard({ link }: { link: string }): ReactNode {
  const shared = shareLink(link);
  const copying = useTask<void>();
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(new URL(link).hostname);
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(shared).catch(() => {
      throw new Error("The browser does not let this page copy. Select the link, and copy it by hand.");
    });
  return (
    <Card title="Share the link">
      <div className="copy">
        <Field label="Invitation link" readOnly value={shared} onFocus={(event) => event.target.select()} />
        <button type="button" aria-live="polite" onClick={() => copying.start(copy)}>
          {copying.state.is === "done" ? "Copied" : "Copy"}
        </button>
      </div>
      <Failure of={copying.state} />
      <p className="quiet">
        Whoever has it can enter.{" "}
        {local && "The server is on this machine, so try it in a private window or in another browser."}
      </p>
      {shared !== link && <Field label="For the command line" readOnly value={link} />}
    </Card>
  );
}

export function RevealCard(props: CardProps & { traffic: Traffic }): ReactNode {
  const { saved, rules, status, record, onChange, traffic } = props;
  const words = wordsFor(rules);
  const revealing = useTask<(readonly [string, string])[]>();
  const { state } = revealing;
  const missing = rules.minimum - (status?.entries ?? 0);

  function reveal(): void {
    revealing.start(async (signal) => {
      const { fetch, onProgress } = record(signal);
      const [collection, keys] = await Promise.all([collectionOf(saved.link, fetch), currentKeys()]);
      const answers = await collection.query(keys, rules.allow, { signal, onProgress }).finally(onChange);
      const labels = (await collection.entries(keys)).map(({ label }, i) => label || `Entry ${i + 1}`);
      return rules.allow.flatMap((query, i) =>
        disclosuresOf(query, words).map(([name, word]) => [name, word(answers[i] as never, labels)] as const),
      );
    });
  }

  return (
    <Card title="The answer">
      <Tally rules={rules} status={status} />
      {state.is === "busy" && <Stages {...traffic} without="encrypt" onCancel={() => revealing.stop("cancelled")} />}
      {state.is === "cancelled" && <Notice tone="note">Cancelled. No {words.entry} is lost.</Notice>}
      <Failure of={state} />
      <div aria-live="polite" className="live">
        {state.is === "done" && <Answers answers={state.value} />}
      </div>
      {state.is === "done" && words === KINDS.auction && (
        <p className="quiet">
          The highest bidder wins, and pays the second-highest bid. Of equal bids, the earlier one wins.
        </p>
      )}
      {state.is !== "busy" && state.is !== "done" && (
        <div className="row">
          <Action className="primary" busy={missing > 0} onClick={reveal}>
            {status?.closed ? "Show the answer" : "Close and reveal"}
          </Action>
          {status && !status.closed && (
            <p className="quiet">
              {missing > 0
                ? `Waiting for ${counted(missing, `more ${words.entry}`, `more ${words.entries}`)}.`
                : "This closes it for good."}
            </p>
          )}
        </div>
      )}
    </Card>
  );
}

export function DeleteButton({ id }: { id: string }): ReactNode {
  const { server } = useSaved();
  const deleting = useTask<void>();

  function remove(): void {
    if (!confirm("Delete this from the server, with all its entries? That cannot be undone.")) return;
    deleting.start(async () => {
      if (!server) throw new BlindrankError("UNAUTHORIZED", "Deleting takes the server's token.");
      await (await clientOf(server)).collections.delete(id);
      location.hash = "#/collections";
      forgetCollection(id);
    });
  }

  return (
    <>
      <Failure of={deleting.state} />
      <Action className="plain" busy={deleting.busy} onClick={remove}>
        Delete it from the server
      </Action>
    </>
  );
}
