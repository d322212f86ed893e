// Compiles this folder to dist/kernels.node, with Node's own headers and no download. Where that cannot be done, it
// says why and still succeeds, since the WebAssembly kernels give the same results. With --required, it fails instead,
// unless there are no native kernels for this kind of machine.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CODE_FLAGS } from "./flags.js";

/** The shell's status for a command that it cannot find. */
const NOT_FOUND = 127;

const folder = fileURLToPath(new URL(".", import.meta.url));
const addon = join(folder, "dist", "kernels.node");
const isPossible = process.arch === "x64" && process.platform !== "win32";

/** The shell reads CC, as it does for make, so "ccache gcc" works. A bare path may have spaces all the same. */
function compile(compiler, args) {
  const command = existsSync(compiler) ? '"$0"' : compiler;
  return spawnSync("/bin/sh", ["-c", `${command} "$@"`, compiler, ...args], { cwd: folder, encoding: "utf8" });
}

/** Answers what stood in the way, if anything did, and its cure. */
function build() {
  mkdirSync(join(folder, "dist"), { recursive: true });
  // One from other sources or another machine must not outlast a failure.
  const failed = (obstacle) => {
    rmSync(addon, { force: true });
    return obstacle;
  };
  if (!isPossible) return failed("they are for x86-64 outside Windows.");
  const headers = join(realpathSync(process.execPath), "..", "..", "include", "node");
  if (!existsSync(join(headers, "node_api.h")))
    return failed(`Node's headers are not in ${headers}. Install them, or a Node from nodejs.org, which has them.`);
  const compiler = process.env.CC?.trim() || "cc";
  const flags = [...CODE_FLAGS, "-shared", `-I${headers}`];
  if (process.platform === "darwin") flags.push("-undefined", "dynamic_lookup");
  // Under another name at first, so that no process ever loads half a file.
  const draft = `${addon}.${process.pid}`;
  const { error, status, stderr } = compile(compiler, [...flags, "addon.c", "avx2.c", "avx512.c", "-o", draft]);
  if (error || status === NOT_FOUND)
    return failed(`there is no C compiler named ${compiler}. Install gcc or clang, or name one in CC.`);
  if (status !== 0) return failed(`${compiler} failed. Name another compiler in CC, or mend this:\n${stderr.trim()}`);
  renameSync(draft, addon);
}

function buildIfWritable() {
  try {
    return build();
  } catch (error) {
    if (!error.syscall) throw error;
    return `${addon} cannot be written (${error.code}). Build them as the user who installed blindrank.`;
  }
}

const obstacle = buildIfWritable();
if (obstacle) {
  console.error(`blindrank: the WebAssembly kernels will run. The native ones were not built, because ${obstacle}`);
  if (isPossible && process.argv.includes("--required")) process.exitCode = 1;
}
