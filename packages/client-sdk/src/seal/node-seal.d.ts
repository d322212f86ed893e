// node-seal declares this build as CommonJS, and without its argument.
declare module "node-seal/throws_wasm_cf_worker_es.js" {
  export default function start(module: WebAssembly.Module): Promise<unknown>;
}

/** The bundler inlines it, as base64. */
declare module "node-seal/*.wasm" {
  const text: string;
  export default text;
}
