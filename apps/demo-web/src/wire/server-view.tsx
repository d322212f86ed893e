import type { ReactNode } from "react";
import { Facts } from "../parts/controls.tsx";
import { Tint } from "../parts/tint.tsx";
import { counted, exact, size } from "../parts/wording.ts";
import { type Exchange, SAMPLE_BYTES, type Traffic } from "./traffic.ts";

const COLUMNS = 24;
const BLANK = new Uint8Array(SAMPLE_BYTES);

function total(exchanges: readonly Exchange[], direction: "sent" | "received"): number {
  return exchanges.reduce((sum, exchange) => sum + exchange[direction], 0);
}

function Requests({ exchanges }: Pick<Traffic, "exchanges">): ReactNode {
  return (
    <details>
      <summary>All {counted(exchanges.length, "request")}, in bytes</summary>
      <table>
        <thead>
          <tr>
            <th>Route</th>
            <th className="number">Sent</th>
            <th className="number">Received</th>
          </tr>
        </thead>
        <tbody>
          {[...new Set(exchanges.map(({ route }) => route))].map((route) => {
            const calls = exchanges.filter((exchange) => exchange.route === route);
            return (
              <tr key={route}>
                <td>
                  {route} {calls.length > 1 && `×${calls.length}`}
                </td>
                <td className="number">{exact(total(calls, "sent"))}</td>
                <td className="number">{exact(total(calls, "received"))}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </details>
  );
}

/** `children` say what the server could read. */
export function ServerView({ traffic, children }: { traffic: Traffic; children: ReactNode }): ReactNode {
  const { exchanges, sample } = traffic;
  const sent = (cargo: Exchange["cargo"]): number =>
    total(
      exchanges.filter((exchange) => exchange.cargo === cargo),
      "sent",
    );
  const facts = [
    ["Evaluation keys", sent("keys")],
    ["Ciphertexts", sent("ciphertexts")],
    ["Other messages", sent("messages")],
    ["Sent back", total(exchanges, "received")],
  ] as const;

  return (
    <section className="card stack server" aria-label="What the server saw">
      <h2>What the server saw</h2>
      <figure data-blank={!sample}>
        <Tint bytes={sample?.bytes ?? BLANK} columns={COLUMNS} />
        {sample ? (
          <figcaption>
            <code>{Array.from(sample.bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ")}</code>
            The last {SAMPLE_BYTES} bytes of {sample.cargo === "keys" ? "an evaluation key" : "your ciphertext"}, as
            sent. Each bit turns one tile.
          </figcaption>
        ) : (
          <figcaption>No ciphertext yet. Its real bytes will turn these tiles, one for each bit.</figcaption>
        )}
      </figure>
      {exchanges.length > 0 && (
        <>
          <Facts facts={facts.filter(([, bytes]) => bytes > 0).map(([term, bytes]) => [term, size(bytes)])} />
          <div>
            <h3>What it could read</h3>
            <p>{children}</p>
          </div>
          <Requests exchanges={exchanges} />
        </>
      )}
    </section>
  );
}
