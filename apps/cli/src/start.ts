// What only the owner of the process may change, and then the command line.
import { withLoopback } from "./loopback.ts";
import { commandOf, loadScript, SOURCE } from "./script.ts";
import { tuneV8 } from "./tuning.ts";

/** These work for long. Any other command does so once its plan says that it will. */
const LONG_LIVED = ["serve", "worker", "trustee"];
/** The long-lived take the libraries as they are installed, with any updates. A contributor needs next to none. */
const FROM_MODULES = [...LONG_LIVED, "collection"];

const args = process.argv.slice(2);
if (LONG_LIVED.includes(args[0])) tuneV8();
globalThis.fetch = withLoopback(fetch);
const { main } = FROM_MODULES.includes(args[0]) ? await import("./main.ts") : commandOf(loadScript(SOURCE));
process.exitCode = await main(args);
