/** Those that decide which instructions the kernels become. WebAssembly rounds each product, so none may be fused. */
export const CODE_FLAGS = ["-O2", "-std=gnu11", "-ffp-contract=off", "-fPIC", "-fvisibility=hidden"];
