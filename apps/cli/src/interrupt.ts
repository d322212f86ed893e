// Ctrl-C ends the process at once, except during work that would leave something behind.
import { throwIfCancelled } from "@blindrank/shared-protocol";

/** SIGHUP comes when the terminal is closed. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** One for the process: once it is cancelled, no further work starts. */
const controller = new AbortController();

/** While `work` runs, a signal asks it to stop and tidy up. A second changes nothing: npm passes each on twice. */
export async function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  throwIfCancelled(controller.signal);
  const cancel = (): void => controller.abort();
  for (const name of SIGNALS) process.on(name, cancel);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, cancel);
  }
}
