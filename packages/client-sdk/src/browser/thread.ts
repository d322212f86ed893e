import { BlindrankError } from "@blindrank/shared-protocol";
import type { CryptoKind } from "../keys/holder.ts";
import type { Thread } from "../remote/crew.ts";

function didNotStart(cause: unknown): BlindrankError {
  return new BlindrankError(
    "UNSUPPORTED_PLATFORM",
    "The SDK's Web Worker did not start. Check the connection, serve worker.js and seal-worker.js beside the SDK from the page's own origin, and allow 'self' under worker-src in the Content Security Policy.",
    { cause },
  );
}

/** Bundlers find a worker by this very form, and rewrite its address. */
const BUNDLED: Readonly<Record<CryptoKind, () => Worker>> = {
  builtin: () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" }),
  seal: () => new Worker(new URL("./seal-worker.js", import.meta.url), { type: "module" }),
};

/** Before version 8, Vite's development server rewrites it to a folder of its own, but leaves the file in the package. */
function addressUnderOldVite(startBundled: () => Worker): string | undefined {
  const [, modules, file] = /([^"]*\/)\.vite\/deps\/([\w-]*worker\.js)/.exec(String(startBundled)) ?? [];
  return modules && `${modules}@blindrank/client-sdk/dist/browser/${file}`;
}

function startWorker(startBundled: () => Worker): Worker {
  try {
    const address = addressUnderOldVite(startBundled);
    return address ? new Worker(address, { type: "module" }) : startBundled();
  } catch (cause) {
    throw didNotStart(cause);
  }
}

export function startThread(crypto: CryptoKind): Thread {
  const worker = startWorker(BUNDLED[crypto]);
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
