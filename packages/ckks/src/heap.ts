import type { Address } from "./kernels/kernels.ts";
import { MAX_PAGES, PAGE_BYTES } from "./kernels/wasm.ts";

/** Seventeen cache lines between blocks, so that the same place in many limbs does not land in one cache set. */
const PADDING_BYTES = 17 * 64;
/** Growing costs a pause, while pages that are never touched cost nothing. */
const GROWTH_PAGES = 256;

/** Hands out blocks, each the size of one limb. */
export interface Allocator {
  allocate(count: number): Address[];
  free(blocks: readonly Address[]): void;
}

export function blockBytes(ringDimension: number): number {
  return 4 * ringDimension + PADDING_BYTES;
}

/** Owns a memory and cuts it into blocks of one size, which therefore never fragment. */
export class Heap implements Allocator {
  readonly #memory: WebAssembly.Memory;
  readonly #blockBytes: number;
  readonly #freed: Address[] = [];
  #cut = 0;

  constructor(memory: WebAssembly.Memory, ringDimension: number) {
    this.#memory = memory;
    this.#blockBytes = blockBytes(ringDimension);
  }

  get blocksInUse(): number {
    return this.#cut - this.#freed.length;
  }

  allocate(count: number): Address[] {
    const fresh = Math.max(0, count - this.#freed.length);
    const pages = this.#memory.buffer.byteLength / PAGE_BYTES;
    const missing = Math.ceil(((this.#cut + fresh) * this.#blockBytes) / PAGE_BYTES) - pages;
    if (missing > 0) this.#memory.grow(Math.max(missing, Math.min(GROWTH_PAGES, MAX_PAGES - pages)));
    return Array.from({ length: count }, () => this.#freed.pop() ?? this.#cut++ * this.#blockBytes);
  }

  free(blocks: readonly Address[]): void {
    for (const block of blocks) this.#freed.push(block);
  }
}
