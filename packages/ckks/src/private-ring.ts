import { Encoder } from "./encoder.ts";
import { Heap } from "./heap.ts";
import type { Address, KernelLoader } from "./kernels/kernels.ts";
import { createMemory, loadKernels } from "./kernels/wasm.ts";
import type { Chain } from "./parameters.ts";
import { fillTwiddles, Ring } from "./ring.ts";

export interface PrivateRing {
  readonly ring: Ring;
  readonly heap: Heap;
  readonly encoder: Encoder;
}

/** A ring on plain memory of its own, for one thread. */
export async function createPrivateRing(chain: Chain, load: KernelLoader = loadKernels): Promise<PrivateRing> {
  const { ringDimension, primes } = chain;
  const memory = createMemory(false);
  const kernels = await load(memory);
  const heap = new Heap(memory, ringDimension);
  const twiddles = primes.map((prime) => {
    const tables = heap.allocate(2) as [Address, Address];
    fillTwiddles(kernels, ringDimension, prime, tables);
    return tables;
  });
  const [terms] = heap.allocate(1);
  return { ring: new Ring(chain, kernels, memory, twiddles, terms), heap, encoder: new Encoder(ringDimension) };
}
