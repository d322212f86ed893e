import { BlindrankError } from "@blindrank/shared-protocol";
import type { Thread } from "../remote/crew.ts";

function didNotStart(cause: unknown): BlindrankError {
  return new BlindrankError(
    "UNSUPPORTED_PLATFORM",
    "The SDK's Web Worker did not start. Check the connection, serve worker.js beside the SDK from the page's own origin, and allow 'self' under worker-src in the Content Security Policy.",
    { cause },
  );
}

function startWorker(): Worker {
  try {
    // Bundlers find the worker by this very form.
    return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  } catch (cause) {
    throw didNotStart(cause);
  }
}

export function startThread(): Thread {
  const worker = startWorker();
  return {
    ask: (order, transfer) =>
      new Promise((resolve, reject) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = worker.onmessageerror = (event: Event) => reject(didNotStart(event));
        worker.postMessage(order, transfer);
      }),
    stop: () => worker.terminate(),
  };
}
