import { BlindrankError } from "@blindrank/shared-protocol";
import type { Thread } from "../remote/crew.ts";

function didNotStart(cause: unknown): BlindrankError {
  return new BlindrankError(
    "UNSUPPORTED_PLATFORM",
    "The SDK's Web Worker did not start. Check the connection, serve worker.js beside the SDK from the page's own origin, and allow 'self' under worker-src in the Content Security Policy.",
    { cause },
  );
}

/** Bundlers find the worker by this very form, and rewrite its address. */
const startBundled = (): Worker => new Worker(new URL("./worker.js", import.meta.url), { type: "module" });

/** Before version 8, Vite's development server rewrites it to a folder of its own, but leaves the file in the package. */
function addressUnderOldVite(): string | undefined {
  const modules = /([^"]*\/)\.vite\/deps\/worker\.js/.exec(String(startBundled))?.[1];
  return modules && `${modules}@blindrank/client-sdk/dist/browser/worker.js`;
}

function startWorker(): Worker {
  try {
    const address = addressUnderOldVite();
    return address ? new Worker(address, { type: "module" }) : startBundled();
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
