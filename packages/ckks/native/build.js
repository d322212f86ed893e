// Compiles this folder to dist/kernels.node, with Node's own headers and no download. Where that cannot be done, it
// says why and still succeeds, since the WebAssembly kernels give the same results.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL(".", import.meta.url));
const addon = join(folder, "dist", "kernels.node");

/** Answers what stood in the way, if anything did. */
function build() {
  if (process.arch !== "x64" || process.platform === "win32") return "they are for x86-64 outside Windows";
  const headers = join(realpathSync(process.execPath), "..", "..", "include", "node");
  if (!existsSync(join(headers, "node_api.h"))) return `Node's headers are not in ${headers}`;
  const compiler = process.env.CC || "cc";
  const flags = ["-O2", "-std=gnu11", "-ffp-contract=off", "-fPIC", "-shared", "-fvisibility=hidden", `-I${headers}`];
  if (process.platform === "darwin") flags.push("-undefined", "dynamic_lookup");
  mkdirSync(join(folder, "dist"), { recursive: true });
  // Under another name at first, so that no process ever loads half a file.
  const draft = `${addon}.${process.pid}`;
  const { error, status, stderr } = spawnSync(compiler, [...flags, "addon.c", "avx2.c", "avx512.c", "-o", draft], {
    cwd: folder,
    encoding: "utf8",
  });
  if (error) return `there is no C compiler named ${compiler}`;
  if (status !== 0) return `${compiler} failed:\n${stderr}`;
  renameSync(draft, addon);
}

const obstacle = build();
if (obstacle) {
  rmSync(addon, { force: true });
  console.error(`blindrank: the WebAssembly kernels will run. The native ones were not built, because ${obstacle}.`);
}
