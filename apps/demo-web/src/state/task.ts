// Work that takes time, as states that a page can show.
import { type DependencyList, useCallback, useEffect, useRef, useState } from "react";

export type TaskState<Value> =
  | { readonly is: "idle" | "busy" | "cancelled" }
  | { readonly is: "done"; readonly value: Value }
  | { readonly is: "failed"; readonly error: Error };

type Work<Value> = (signal: AbortSignal) => Promise<Value>;

export interface Task<Value> {
  readonly state: TaskState<Value>;
  readonly value: Value | undefined;
  readonly busy: boolean;
  /** Takes the place of any work under way. */
  start(work: Work<Value>): void;
  stop(as: "idle" | "cancelled"): void;
}

export function useTask<Value>(): Task<Value> {
  const [state, setState] = useState<TaskState<Value>>({ is: "idle" });
  const controller = useRef<AbortController>(null);

  const stop = useCallback((as: "idle" | "cancelled"): void => {
    controller.current?.abort();
    setState({ is: as });
  }, []);

  const start = useCallback((work: Work<Value>): void => {
    controller.current?.abort();
    controller.current = new AbortController();
    const { signal } = controller.current;
    setState({ is: "busy" });
    (async () => work(signal))().then(
      (value) => signal.aborted || setState({ is: "done", value }),
      (error) => signal.aborted || setState({ is: "failed", error }),
    );
  }, []);

  return { state, value: state.is === "done" ? state.value : undefined, busy: state.is === "busy", start, stop };
}

/** A task that starts by itself whenever its inputs change, and is idle while there is no `work`. */
export function useLoad<Value>(work: Work<Value> | undefined, inputs: DependencyList): Task<Value> & { retry(): void } {
  const task = useTask<Value>();
  const retry = (): void => (work ? task.start(work) : task.stop("idle"));
  // biome-ignore lint/correctness/useExhaustiveDependencies: the caller lists what `work` depends on
  useEffect(retry, inputs);
  return { ...task, retry };
}

/** Waits for a pause in typing. Throws if more came. */
export async function settle(signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, 200));
  signal.throwIfAborted();
}
