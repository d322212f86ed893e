// The command on a real pseudo-terminal, which util-linux's `script` provides.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "./support/processes.ts";

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");

/** Runs in a folder of its own that holds `files`, with an empty "tmp" for temporary ones. */
function onTerminal(line, files) {
  const cwd = mkdtempSync(join(tmpdir(), "blindrank-terminal-"));
  mkdirSync(join(cwd, "tmp"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const program = { NODE: process.execPath, CLI: join(ROOT, "apps/cli/bin/blindrank.js") };
  const env = { ...process.env, ...program, TMPDIR: join(cwd, "tmp"), TERM: "xterm", SHELL: "/bin/sh" };
  const child = spawn("script", ["-qec", `exec "$NODE" "$CLI" ${line}`, "/dev/null"], { cwd, env });
  onTestFinished(() => {
    child.kill("SIGKILL");
    rmSync(cwd, { recursive: true, force: true });
  });
  let screen = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    screen += text.replaceAll("\r", "");
  });
  return { child, cwd, screen: () => screen, ended: once(child, "close") };
}

describe.runIf(hasScript)("on a terminal", () => {
  test("the answer is a table whose columns line up", async () => {
    const { screen, ended } = onTerminal("rank a.csv --label name", { "a.csv": "name,x\n東京,100\nb\x1b,-7.5\nc,\n" });
    expect((await ended)[0], screen()).toBe(0);
    expect(screen()).toContain(
      ["name         x  rank", "───────  ─────  ────", "東京     100       2", "b\\u001b   -7.5     1", "c", ""].join(
        "\n",
      ),
    );
  });

  test("the bar tells the time left, and Ctrl-C leaves nothing behind", async () => {
    const files = { "a.txt": [...Array(512).keys()].join("\n"), "out.csv": "old" };
    const { child, cwd, screen, ended } = onTerminal("rank a.txt --threads 1 --output out.csv", files);
    await expect.poll(screen, { timeout: 200_000, interval: 10 }).toMatch(/%, about \d+ (s|min) left/);
    expect(readdirSync(join(cwd, "tmp"))).not.toEqual([]);
    child.stdin.write("\x03");
    expect((await ended)[0], screen()).toBe(1);
    expect(screen()).toMatch(/The job was cancelled\.\n$/);
    expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(["a.txt", "out.csv", "tmp"]);
    expect(readFileSync(join(cwd, "out.csv"), "utf8")).toBe("old");
  });
});
