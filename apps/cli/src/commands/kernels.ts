// Many package managers run no install script, so the native kernels are often not built. This says so, and builds them.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { BlindrankError } from "@blindrank/client-sdk";
import { useKernels } from "@blindrank/client-sdk/internal";
import type { Command } from "commander";
import { note } from "../output.ts";

/** "unfit" is a machine that no build would help. */
async function stateOfKernels(): Promise<"ready" | "unbuilt" | "unfit"> {
  if (process.arch !== "x64" || process.platform === "win32") return "unfit";
  const { nativeLoader } = await import("@blindrank/ckks/native");
  try {
    nativeLoader();
    return "ready";
  } catch (error) {
    // The cause is why the addon did not load. Without one it did, and has nothing for this processor.
    return (error as Error).cause ? "unbuilt" : "unfit";
  }
}

async function build(): Promise<void> {
  if ((await stateOfKernels()) === "unbuilt") {
    const script = fileURLToPath(new URL("../native/build.js", import.meta.resolve("@blindrank/ckks/native")));
    const { status, stderr } = spawnSync(process.execPath, [script, "--required"], { encoding: "utf8" });
    if (status !== 0) {
      note(stderr.trim());
      throw new BlindrankError("UNSUPPORTED_PLATFORM", "Mend that, and run this command again.");
    }
  }
  const outcomes = {
    ready: "The native kernels are built. Servers and workers take them at their next start.",
    unfit: "The WebAssembly kernels will run. The native ones are for x86-64 with AVX2, outside Windows.",
  };
  const state = await stateOfKernels();
  if (state !== "unbuilt") return note(outcomes[state]);
  throw new BlindrankError(
    "UNSUPPORTED_PLATFORM",
    "The native kernels were compiled, but do not load. Name a compiler for this machine in CC, and run this command again.",
  );
}

/** A worker's --server is where its tasks come from. Any other command with one leaves the arithmetic to it. */
function choosesKernelsHere(command: Command): boolean {
  const { kernels = "auto", server } = command.opts();
  const evaluates = command.options.some(({ long }) => long === "--kernels");
  return evaluates && kernels === "auto" && (server === undefined || command.name() === "worker");
}

export async function noteUnbuiltKernels(): Promise<void> {
  if ((await stateOfKernels()) !== "unbuilt") return;
  note(
    "The native kernels are not built, so the slower WebAssembly ones run. `blindrank kernels build` builds them, and --kernels wasm hides this note.",
  );
}

/** Only with AVX2, for which they have been shown not to branch on a secret. */
async function lendKernelsToKeyHolder(): Promise<void> {
  const { instructionSets, nativeLoader } = await import("@blindrank/ckks/native");
  if (instructionSets().includes("avx2")) useKernels(nativeLoader("avx2"));
}

export function addKernelCommands(program: Command): void {
  program
    .command("kernels")
    .description("the arithmetic that evaluates")
    .command("build")
    .description("compile the native kernels, which are faster; set CC to choose the C compiler")
    .action(build);
  program.hook("preAction", async (_, command) => {
    if (choosesKernelsHere(command)) await noteUnbuiltKernels();
    if ((command.opts().kernels ?? process.env.BLINDRANK_KERNELS) !== "wasm") await lendKernelsToKeyHolder();
  });
}
