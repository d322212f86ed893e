import type { Kernels } from "./kernels.ts";
import { PLAIN, SHARED } from "./wasm-binary.ts";

export const PAGE_BYTES = 65536;
/** 32-bit addresses end at 4 GiB. */
export const MAX_PAGES = 65536;

const modules = new Map<string, Promise<WebAssembly.Module>>();

/** A shared memory serves threads. A plain one needs no cross-origin isolation in a browser. */
export function createMemory(shared: boolean): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
}

export async function loadKernels(memory: WebAssembly.Memory): Promise<Kernels> {
  const text = memory.buffer instanceof ArrayBuffer ? PLAIN : SHARED;
  const module = modules.get(text) ?? WebAssembly.compile(Uint8Array.from(atob(text), (char) => char.charCodeAt(0)));
  modules.set(text, module);
  const instance = await WebAssembly.instantiate(await module, { env: { memory } });
  return instance.exports as unknown as Kernels;
}
