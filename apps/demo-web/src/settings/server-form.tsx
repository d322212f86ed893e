import type { ReactNode } from "react";
import { Action, Field, Form } from "../parts/controls.tsx";
import { Notice } from "../parts/notice.tsx";
import { OWN_SERVER } from "../state/address.ts";
import { clientOf } from "../state/session.ts";
import { save, useSaved } from "../state/store.ts";
import { useTask } from "../state/task.ts";

export function ServerForm(): ReactNode {
  const { server } = useSaved();
  const trying = useTask<void>();

  function send({ url, token }: Record<string, string>): void {
    trying.start(async () => {
      const candidate = { url: url.trim(), token: token.trim() };
      // The cheapest call that needs an owner's token.
      await (await clientOf(candidate)).datasets.list();
      save(() => ({ server: candidate }));
    });
  }

  return (
    <Form onSend={send}>
      <Field
        label="Server URL"
        name="url"
        type="url"
        required
        placeholder="https://rank.example"
        defaultValue={OWN_SERVER ?? server?.url}
        readOnly={Boolean(OWN_SERVER)}
        hint={!OWN_SERVER && `It must be started with --origins ${location.origin}`}
      />
      <Field
        label="Token"
        name="token"
        type="password"
        required
        hint={OWN_SERVER ? "Or open the link that “blindrank serve --link” prints." : "From the server's operator."}
      />
      {trying.state.is === "failed" && <Notice tone="error">{trying.state.error.message}</Notice>}
      {trying.state.is === "done" && server && <Notice tone="success">The server accepts this token.</Notice>}
      <div className="row">
        <Action type="submit" className="primary" busy={trying.busy}>
          {trying.busy ? "Connecting…" : "Connect"}
        </Action>
        {server && (
          <button type="button" onClick={() => save(() => ({ server: undefined }))}>
            Forget the saved token
          </button>
        )}
      </div>
    </Form>
  );
}
