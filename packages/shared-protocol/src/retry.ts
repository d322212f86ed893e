const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 5000;

/** Waits that double, with jitter so that clients who failed together do not come back together. */
export class Backoff {
  readonly #patienceMs: number;
  #deadline: number | undefined;
  #nextMs = FIRST_WAIT_MS;

  constructor(seconds: number) {
    this.#patienceMs = 1000 * seconds;
  }

  /** False, at once, if patience would run out first. An abort ends the wait early. */
  async wait(atLeastMs = 0, signal?: AbortSignal): Promise<boolean> {
    const [jitter] = crypto.getRandomValues(new Uint8Array(1));
    const ms = atLeastMs + (this.#nextMs * (256 + jitter)) / 512;
    this.#deadline ??= performance.now() + this.#patienceMs;
    if (performance.now() + ms > this.#deadline) return false;
    this.#nextMs = Math.min(LONGEST_WAIT_MS, 2 * this.#nextMs);
    await new Promise<void>((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", done);
        resolve();
      };
      const timer = setTimeout(done, signal?.aborted ? 0 : ms);
      signal?.addEventListener("abort", done);
    });
    return true;
  }
}
