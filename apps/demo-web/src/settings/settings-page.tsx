import type { ReactNode } from "react";
import { Card, Choice } from "../parts/controls.tsx";
import { save, useSaved } from "../state/store.ts";
import { KeyCard } from "./key-card.tsx";
import { ServerForm } from "./server-form.tsx";

export function SettingsPage(): ReactNode {
  const { theme, server } = useSaved();
  return (
    <>
      <div className="title">
        <h1>Settings</h1>
        <p className="lead">All of this is kept in this browser alone.</p>
      </div>
      <div className="sides">
        <KeyCard />
        <div className="stack">
          <Card title="Server">
            <p className="quiet">{server ? `A token for ${server.url} is saved.` : "No token is saved yet."}</p>
            <ServerForm />
          </Card>
          <Card title="Appearance">
            <Choice
              label="Theme"
              value={theme}
              options={[
                ["system", "System"],
                ["light", "Light"],
                ["dark", "Dark"],
              ]}
              onChange={(theme) => save(() => ({ theme }))}
            />
          </Card>
        </div>
      </div>
    </>
  );
}
