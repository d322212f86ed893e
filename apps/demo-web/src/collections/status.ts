import type { Collection } from "@blindrank/client-sdk";
import { useEffect, useState } from "react";

const POLL_MS = 1500;

export type Status = Awaited<ReturnType<Collection["status"]>>;

interface Watch {
  readonly status: Status | undefined;
  readonly fault: Error | undefined;
  refresh(): void;
}

/** Asks for the count again and again, while the tab is in sight and the collection open. */
export function useStatus(collection: Collection): Watch {
  const [status, setStatus] = useState<Status>();
  const [fault, setFault] = useState<Error>();
  const [round, setRound] = useState(0);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new round asks at once
  useEffect(() => {
    let watching = true;
    (async () => {
      while (watching) {
        try {
          const latest = document.hidden ? undefined : await collection.status();
          if (latest && watching) {
            setStatus(latest);
            setFault(undefined);
          }
          if (latest?.closed) return;
        } catch (error) {
          setFault(error as Error);
        }
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    })();
    return () => {
      watching = false;
    };
  }, [collection, round]);

  return { status, fault, refresh: () => setRound((count) => count + 1) };
}
