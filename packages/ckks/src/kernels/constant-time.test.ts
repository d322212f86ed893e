// Rewrites the WebAssembly so that it reports the condition of every branch and the address of every access.
import binaryen from "assemblyscript/binaryen";
import { expect, test } from "vitest";
import { nttPrimes } from "../primes.ts";
import { createPrivateRing } from "../private-ring.ts";
import { PLAIN } from "./wasm-binary.ts";

const REPORTERS = `
  (import "env" "seen" (func $seen (param i32) (result i32)))
  (func $seenBelow_i32 (param i32 i32) (result i32 i32) (call $seen (local.get 0)) (local.get 1))
  (func $seenBelow_i64 (param i32 i64) (result i32 i64) (call $seen (local.get 0)) (local.get 1))
  (func $seenBelow_v128 (param i32 v128) (result i32 v128) (call $seen (local.get 0)) (local.get 1))
`;

function instrumented() {
  const original = binaryen.readBinary(Buffer.from(PLAIN, "base64"));
  original.setFeatures(binaryen.Features.SIMD128);
  const text = original
    .emitStackIR()
    .replace(/^ *(if|br_if|br_table|select|\w+\.load\w*)\b/gm, "call $$seen\n$&")
    .replace(/^ *(\w+)\.store/gm, "call $$seenBelow_$1\n$&")
    .replace(/^ \(import .*\n/m, (line) => line + REPORTERS);
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.SIMD128 | binaryen.Features.Multivalue);
  return new WebAssembly.Module(module.emitBinary());
}

const module = instrumented();

// The transforms take different paths for odd and even log n.
test.each([128, 256])("no branch and no address in a kernel depends on a residue, at size %i", async (n) => {
  const trace = [];
  const seen = (value) => trace.push(value) && value;
  const insecureChain = { ringDimension: n, primes: nttPrimes(n, 1) };
  const [q] = insecureChain.primes;
  const load = async (memory) => new WebAssembly.Instance(module, { env: { memory, seen } }).exports;
  const { ring, heap } = await createPrivateRing(insecureChain, load);
  const [x, out, table] = heap.allocate(3);
  const bytes = new Uint8Array(4 * n);

  function traceOf(residueAt, rotation = 1) {
    ring.words(x).set(Array.from({ length: n }, (_, i) => residueAt(i)));
    ring.buildRotation(table, rotation);
    trace.length = 0;
    ring.ntt(out, x, 0);
    ring.inverseNtt(out, x, 0);
    ring.add(out, x, x, 0);
    ring.multiply(out, x, 0, 5);
    ring.sum(out, 0, { pairs: Array(9).fill([x, x]), scaled: Array(9).fill([x, 5]) });
    ring.combine([x, x, x], [{ out, limb: 0, scalars: [2, 3, 5] }]);
    ring.roundFractions(out, [x, x], [0, 0], 0, n);
    ring.permute(out, x, table);
    ring.addErrors(out, out, x, x);
    // Words that are kept, whatever they are.
    ring.sift(out, 0, ring.words(x).slice(), 0);
    ring.pack(bytes, 0, x);
    ring.unpack(out, bytes, 0, 0);
    return trace.join();
  }

  const residues = [() => 0, () => q - 1, (i) => [q - 1, 0, 1][i % 3], (i) => (i * i * 987_654_321) % q];
  expect(new Set(residues.map((at) => traceOf(at))).size).toBe(1);
  // A rotation is public, and does move addresses.
  expect(traceOf(residues[0], 2)).not.toBe(traceOf(residues[0]));
});
