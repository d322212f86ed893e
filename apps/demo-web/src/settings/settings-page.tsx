import type { ReactNode } from "react";
import { Card, Choice } from "../parts/controls.tsx";
import { save, useSaved } from "../state/store.ts";
import { KeyCard } from "./key-card.tsx";
import { ServerForm } from "./server-form.tsx";

export function SettingsPage(): ReactNode {
  const { theme, server, crypto = "builtin" } = useSaved();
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
          <Card title="Key holder">
            <p className="quiet">
              Microsoft SEAL can make your key, encrypt and decrypt in place of blindrank’s own code. It is slower. Each
              has a key of its own, so reveal an auction or a survey with the one that made it.
            </p>
            <Choice
              label="Cryptography"
              value={crypto}
              options={[
                ["builtin", "Built-in"],
                ["seal", "Microsoft SEAL"],
              ]}
              onChange={(crypto) => save(() => ({ crypto }))}
            />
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
