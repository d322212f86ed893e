// A real Redis that keeps nothing on disk.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The path of the program, which is installed first if need be. */
export function findRedis(): string {
  const finder = fileURLToPath(new URL("../../scripts/redis.js", import.meta.url));
  return execFileSync(process.execPath, [finder], { encoding: "utf8" }).trim();
}

/** The caller kills `child`, even if it never gets `ready`. */
export function spawnRedis(program: string, port: number, cwd: string): { child: ChildProcess; ready: Promise<void> } {
  const args = ["--port", String(port), "--bind", "127.0.0.1", "--save", "", "--dbfilename", `none-${port}.rdb`];
  const child = spawn(program, args, { cwd });
  const ready = new Promise<void>((resolve, reject) => {
    let output = "";
    child.stdout.on("data", (text) => {
      output += text;
      if (output.includes("Ready to accept connections")) resolve();
    });
    child.on("error", reject).on("close", () => reject(new Error(`Redis did not start: ${output}`)));
  });
  return { child, ready };
}
