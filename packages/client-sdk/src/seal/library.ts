// The one file that holds Microsoft SEAL. Of node-seal's builds, only this one evaluates no text as code, so it runs
// under a strict CSP. It also takes its randomness from WebCrypto everywhere.
import binary from "node-seal/seal_throws_wasm_cf_worker.wasm";
import start from "node-seal/throws_wasm_cf_worker_es.js";
import type { Seal } from "./context.ts";

let compiled: Promise<WebAssembly.Module> | undefined;

/** Each one has a memory of its own. */
export async function startSeal(): Promise<Seal> {
  compiled ??= WebAssembly.compile(Uint8Array.from(atob(binary), (char) => char.charCodeAt(0)));
  return (await start(await compiled)) as Seal;
}
