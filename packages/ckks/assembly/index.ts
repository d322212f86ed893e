// The contract of each kernel is in src/kernels/kernels.ts. None keeps state: threads share one memory.
export { addErrors } from "./errors";
export { inverseNtt } from "./inverse-ntt";
export { ntt } from "./ntt";
export { keepBelow, pack, unpack } from "./packing";
export { buildPermutation, permute } from "./permute";
export { add, multiply, roundFractions, sumProducts } from "./products";
export { combineRows } from "./rows";
export { buildTwiddles } from "./twiddles";
