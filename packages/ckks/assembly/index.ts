// The contract of each kernel is in src/kernels/kernels.ts. None keeps state: threads share one memory.
export { inverseNtt } from "./inverse-ntt";
export { ntt } from "./ntt";
export { buildPermutation, permute } from "./permute";
export { add, roundFractions, sumProducts } from "./products";
export { buildTwiddles } from "./twiddles";
