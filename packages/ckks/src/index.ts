export {
  composeCoefficients,
  liftLimb,
  liftMixedRadix,
  type SplitCoefficients,
  splitCoefficients,
  toMixedRadix,
} from "./coefficients.ts";
export { Encoder } from "./encoder.ts";
export { CkksError } from "./errors.ts";
export { type Allocator, blockBytes, Heap } from "./heap.ts";
export { type Address, type KernelLoader, type Kernels, MAX_ROWS, TILE } from "./kernels/kernels.ts";
export { createMemory, loadKernels } from "./kernels/wasm.ts";
export { inverseMod, multiplyMod, productMod, reduce } from "./modular.ts";
export { largestResidue, packedBytes } from "./packing.ts";
export { type Chain, modulusBits, Parameters, RING_DIMENSIONS } from "./parameters.ts";
export { nttPrimes, PRIME_BITS } from "./primes.ts";
export { createPrivateRing } from "./private-ring.ts";
export { encryptPublicly, encryptQuietly } from "./public-key.ts";
export { Form, fillTwiddles, galoisElement, type Polynomial, Ring, type Row, type Twiddles } from "./ring.ts";
export { randomSeed, sampleTernary } from "./sampling.ts";
export { type Scratch, useKernels, withScratch } from "./scratch.ts";
export { sumPacked } from "./sums.ts";
export { SEED_BYTES, UniformStream } from "./uniform.ts";
export { drawWide } from "./wide.ts";
