// Saves the command's bytecode, after a build or an installation. V8 compiles a function at its first call, so this
// first runs the example.
import { fileURLToPath } from "node:url";
import v8 from "node:v8";
import { withLoopback } from "./loopback.ts";
import { commandOf, loadScript, SOURCE, saveBytecode } from "./script.ts";

const EXAMPLE = fileURLToPath(new URL("../data/scores.csv", import.meta.url));

// The example runs on a server of its own, whatever the user has set.
for (const name of Object.keys(process.env)) if (name.startsWith("BLINDRANK_")) delete process.env[name];
process.stdout.write = process.stderr.write = (): boolean => true;
// On a slow machine it would tune V8, which takes bytecode only under the flags that it was saved with.
v8.setFlagsFromString = (): void => {};
globalThis.fetch = withLoopback(fetch);

const script = loadScript(SOURCE);
// Where it fails, as in a sandbox with no network, less is compiled.
await commandOf(script)
  .main(["rank", EXAMPLE, "--column=score"])
  .catch(() => {});
saveBytecode(SOURCE, script);
