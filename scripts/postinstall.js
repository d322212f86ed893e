// The package holds no binary, so the native kernels and the command's bytecode are compiled where it is installed.
// A checkout's build does that.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

if (!existsSync(new URL("../turbo.json", import.meta.url))) {
  await import("../packages/ckks/native/build.js");
  // The command runs without its bytecode too, so a failure does not count.
  spawnSync(process.execPath, [fileURLToPath(new URL("../apps/cli/dist/compile.js", import.meta.url))], {
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
}
