import { throwIfCancelled } from "@blindrank/shared-protocol";

/** One at a time, in order of arrival. Whoever is cancelled while waiting leaves the line at once. */
export class Turns {
  /** The first has the turn. */
  readonly #line = new Set<() => void>();

  readonly #onArrival = new Set<() => void>();

  /** Resolves once somebody is waiting for the turn, or once `signal` is aborted. */
  async contested(signal: AbortSignal): Promise<void> {
    if (this.#line.size > 1 || signal.aborted) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        this.#onArrival.delete(done);
        signal.removeEventListener("abort", done);
        resolve();
      };
      this.#onArrival.add(done);
      signal.addEventListener("abort", done);
    });
  }

  get free(): boolean {
    return this.#line.size === 0;
  }

  /** Resolves, when the turn has come, to the function that gives it up. */
  async take(signals: readonly AbortSignal[]): Promise<() => void> {
    signals.forEach(throwIfCancelled);
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => {
      wake = () => resolve();
    });
    const leave = (): void => {
      this.#line.delete(wake);
      const [next] = this.#line;
      next?.();
    };
    if (this.#line.add(wake).size === 1) wake();
    else for (const notify of this.#onArrival) notify();
    for (const signal of signals) signal.addEventListener("abort", wake);
    await woken;
    for (const signal of signals) signal.removeEventListener("abort", wake);
    if (signals.some(({ aborted }) => aborted)) leave();
    signals.forEach(throwIfCancelled);
    return leave;
  }
}
