import { type ReactNode, useState } from "react";
import { Action, Card, Choice, Field, Form } from "../parts/controls.tsx";
import { Busy, Failure } from "../parts/notice.tsx";
import { ServerForm } from "../settings/server-form.tsx";
import { acceptInvitation } from "../state/address.ts";
import type { SavedServer } from "../state/saved.ts";
import { clientOf } from "../state/session.ts";
import { saveCollection, useSaved } from "../state/store.ts";
import { useTask } from "../state/task.ts";
import { KINDS } from "./kinds.ts";

function CreateForm({ server }: { server: SavedServer }): ReactNode {
  const [kind, setKind] = useState<keyof typeof KINDS>("auction");
  const { name, entry, entries, pitch, defaults } = KINDS[kind];
  const creating = useTask<void>();

  function create({ title, min, max, step, capacity, minimum }: Record<string, string>): void {
    creating.start(async () => {
      const { id, link } = await (await clientOf(server)).collections.create({
        title,
        format: { min: +min, max: +max, step: +step },
        capacity: +capacity,
        minimum: +minimum,
        allow: defaults.allow,
      });
      saveCollection({ id, link, title, organiser: true });
      location.hash = `#/collections/${id}`;
    });
  }

  const number = { type: "number", required: true, step: "any" };
  const count = { ...number, step: 1, min: 2 };
  return (
    <>
      <Choice
        label="Kind"
        value={kind}
        options={[
          ["auction", KINDS.auction.name],
          ["survey", KINDS.survey.name],
        ]}
        onChange={setKind}
      />
      <p>{pitch}</p>
      <Form key={kind} onSend={create}>
        <Field label="Title" name="title" required maxLength={200} placeholder={defaults.title} />
        <div className="fields">
          <Field {...number} label={`Lowest ${entry}`} name="min" defaultValue={defaults.format.min} />
          <Field {...number} label={`Highest ${entry}`} name="max" defaultValue={defaults.format.max} />
          <Field {...number} label="In steps of" name="step" defaultValue={defaults.format.step} />
        </div>
        <div className="fields">
          <Field
            {...count}
            label={`Fewest ${entries}`}
            name="minimum"
            defaultValue={defaults.minimum}
            hint="No answer on fewer."
          />
          <Field
            {...count}
            label={`Most ${entries}`}
            name="capacity"
            defaultValue={defaults.capacity}
            hint="More places cost more time."
          />
        </div>
        <Failure of={creating.state} />
        <div className="row">
          <Action type="submit" className="primary" busy={creating.busy}>
            Create the {name.toLowerCase()}
          </Action>
          {creating.busy && <Busy>Making its public key…</Busy>}
        </div>
      </Form>
    </>
  );
}

export function CollectionsPage(): ReactNode {
  const { server, collections } = useSaved();
  return (
    <>
      <div className="title">
        <h1>
          Many secrets, <mark>one answer</mark>
        </h1>
        <p className="lead">
          Share a link. Everyone encrypts one number in their own browser, and you are given the answer that was
          announced.
        </p>
      </div>
      <div className="sides">
        <Card title={server ? "Start one" : "Connect a server to start one"}>
          {server ? <CreateForm server={server} /> : <ServerForm />}
        </Card>
        <div className="stack">
          <Card title="In this browser">
            {collections.length === 0 ? (
              <p className="empty">
                <strong>None yet</strong>
                Those that you start or are invited to will be listed here.
              </p>
            ) : (
              <ul className="links">
                {collections.map(({ id, title, organiser, entry }) => (
                  <li key={id}>
                    <a href={`#/collections/${id}`}>{title || "Untitled"}</a>
                    <small>{organiser ? "Organiser" : entry ? "Entered" : "Invited"}</small>
                  </li>
                ))}
              </ul>
            )}
          </Card>
          <Card title="Have an invitation?">
            <Form onSend={({ link }) => location.assign(acceptInvitation(link))}>
              <Field label="Invitation link" name="link" required />
              <button type="submit">Open it</button>
            </Form>
          </Card>
        </div>
      </div>
    </>
  );
}
