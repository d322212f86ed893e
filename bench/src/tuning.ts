/** Gives V8 the flags that `blindrank serve` does. */
export async function tuneAsCommand(): Promise<void> {
  (await import(import.meta.resolve("@blindrank/cli/dist/tuning.js"))).tuneV8();
}
