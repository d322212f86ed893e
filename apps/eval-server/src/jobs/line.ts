import { setTimeout as sleep } from "node:timers/promises";
import { checkReply } from "@blindrank/server-engine/hosting";
import {
  BlindrankError,
  cancelled,
  type RefreshReply,
  type RefreshRequest,
  refreshRequestFormat,
  throwIfCancelled,
} from "@blindrank/shared-protocol";

/** The line between a running job and its key holder: one refresh request at a time, which waits to be answered. */
export class Line {
  readonly #keySet: string;
  readonly #patienceSeconds: number;
  #open: { bytes: Uint8Array; request: RefreshRequest; answer: (reply: Uint8Array) => void } | undefined;

  constructor(keySet: string, patienceSeconds: number) {
    this.#keySet = keySet;
    this.#patienceSeconds = patienceSeconds;
  }

  /** The same bytes until they are answered, however often they are fetched. */
  get request(): Uint8Array | undefined {
    return this.#open?.bytes;
  }

  async ask(bytes: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    throwIfCancelled(signal);
    const over = new AbortController();
    const end = (): void => over.abort();
    signal.addEventListener("abort", end);
    const answered = new Promise<Uint8Array>((answer) => {
      this.#open = { bytes, request: refreshRequestFormat.decode(bytes), answer };
    });
    try {
      return await Promise.race([answered, this.#timeOut(over.signal)]);
    } finally {
      signal.removeEventListener("abort", end);
      this.#open = undefined;
      end();
    }
  }

  /** A reply that comes twice, or from before a restart, is dropped. One that is wrong throws, and the job waits on. */
  take(bytes: Uint8Array, reply: RefreshReply): void {
    const open = this.#open;
    if (open?.request.run !== reply.run || open.request.sequence !== reply.sequence) return;
    checkReply(open.request, reply, this.#keySet);
    this.#open = undefined;
    open.answer(bytes);
  }

  async #timeOut(signal: AbortSignal): Promise<never> {
    await sleep(1000 * this.#patienceSeconds, undefined, { signal }).catch((cause) => Promise.reject(cancelled(cause)));
    throw new BlindrankError(
      "TIMED_OUT",
      `The key holder did not answer a refresh within ${this.#patienceSeconds} s, so the job was dropped. Run it again and stay connected, or give the server a longer --refresh-seconds.`,
    );
  }
}
