// Each kernel alone on one thread, with its operands in the caches.
import { createPrivateRing, type KernelLoader, loadKernels, MAX_ROWS, Parameters, packedBytes } from "@blindrank/ckks";
import { type InstructionSet, instructionSets, nativeLoader, spinMultiplier } from "@blindrank/ckks/native";
import { madeUp } from "./inputs.ts";
import { startTable } from "./table.ts";

const RING = 2 ** 16;
const TERMS = 16;
const PAIRS = 4;
/** Long enough for V8 to have optimised a kernel. */
const TRIAL_MS = 150;
const LANES = { wasm: 4, avx2: 8, avx512: 16 } as const;
/** Shoup's product takes two for the quotient, since each serves half of the lanes, and two for the remainder. */
const MULTIPLIES_PER_BUTTERFLY = 4;
const MULTIPLIES_PER_SPIN = 12;
const SPINS = 20_000;
const TURNS = 8;

function leastMicroseconds(work: () => void): number {
  let least = Number.POSITIVE_INFINITY;
  for (const end = performance.now() + TRIAL_MS; performance.now() < end; ) {
    const start = performance.now();
    work();
    least = Math.min(least, performance.now() - start);
  }
  return 1000 * least;
}

/** Microseconds for each limb that a kernel writes. */
async function timeKernels(load: KernelLoader): Promise<Record<string, number>> {
  const primes = Parameters.standard(RING).primes.slice(0, TERMS);
  const { ring, heap } = await createPrivateRing({ ringDimension: RING, primes }, load);
  const [blocks, outs, [table]] = [TERMS, MAX_ROWS, 1].map((count) => heap.allocate(count));
  for (const [i, block] of blocks.entries()) ring.words(block).set(madeUp(RING, 2 ** 29, i));
  ring.buildRotation(table, 1);
  const [[a, b], [out], limbs] = [blocks, outs, [...primes.keys()]];
  const scalars = madeUp(TERMS, 2 ** 29);
  const rows = outs.map((block, limb) => ({ out: block, limb, scalars }));
  const scaled = blocks.map((block, i) => [block, scalars[i]] as const);
  const pairs = blocks.slice(0, PAIRS).map((block, i) => [block, blocks[PAIRS + i]] as const);
  const bytes = new Uint8Array(packedBytes(RING, 1));
  return {
    "`ntt`": leastMicroseconds(() => ring.ntt(out, a, 0)),
    "`inverseNtt`": leastMicroseconds(() => ring.inverseNtt(out, a, 0)),
    [`\`combineRows\`, ${TERMS} terms`]: leastMicroseconds(() => ring.combine(blocks, rows)) / rows.length,
    [`\`sumProducts\`, ${TERMS} terms`]: leastMicroseconds(() => ring.sum(out, 0, { scaled })),
    [`\`sumProducts\`, ${PAIRS} pairs`]: leastMicroseconds(() => ring.sum(out, 0, { pairs })),
    [`\`roundFractions\`, ${TERMS} terms`]: leastMicroseconds(() => ring.roundFractions(out, blocks, limbs, 0, RING)),
    "`add`": leastMicroseconds(() => ring.add(out, a, b, 0)),
    "`multiply`": leastMicroseconds(() => ring.multiply(out, a, 0, scalars[0])),
    "`permute`": leastMicroseconds(() => ring.permute(out, a, table)),
    "`pack`": leastMicroseconds(() => ring.pack(bytes, 0, a)),
    "`unpack`": leastMicroseconds(() => ring.unpack(out, bytes, 0, 0)),
  };
}

/**
 * A transform, and what it would take if it did nothing but multiply. WebAssembly's multiplies issue as fast as AVX2's.
 * The two take turns, so that a busy spell of the machine cannot slow only one of them.
 */
async function againstLimit(kind: "wasm" | InstructionSet): Promise<{ transform: number; limit: number }> {
  const primes = Parameters.standard(RING).primes.slice(0, 1);
  const { ring, heap } = await createPrivateRing({ ringDimension: RING, primes }, loaderOf(kind));
  const [out, source] = heap.allocate(2);
  const turns = Array.from({ length: TURNS }, () => [
    leastMicroseconds(() => ring.ntt(out, source, 0)),
    leastMicroseconds(() => spinMultiplier(kind === "wasm" ? "avx2" : kind, SPINS)),
  ]);
  const [transform, spinning] = [0, 1].map((i) => Math.min(...turns.map((turn) => turn[i])));
  const butterflies = ((RING / 2) * Math.log2(RING)) / LANES[kind];
  return { transform, limit: (butterflies * MULTIPLIES_PER_BUTTERFLY * spinning) / (SPINS * MULTIPLIES_PER_SPIN) };
}

function loaderOf(kind: "wasm" | InstructionSet): KernelLoader {
  return kind === "wasm" ? loadKernels : nativeLoader(kind);
}

export async function benchmarkKernels(): Promise<void> {
  const sets = instructionSets().reverse();
  const kinds = ["wasm", ...sets] as const;
  const times: Record<string, number>[] = [];
  for (const kind of kinds) times.push(await timeKernels(loaderOf(kind)));

  const print = startTable([`One limb at ring 2^${Math.log2(RING)}, µs`, ...kinds]);
  for (const name of Object.keys(times[0])) print([name, ...times.map((time) => time[name].toFixed(1))]);
  // Only the addon can time the multiplier.
  if (sets.length === 0) return;
  const limits: { transform: number; limit: number }[] = [];
  for (const kind of kinds) limits.push(await againstLimit(kind));
  print([`\`ntt\`, the best of ${TURNS} turns`, ...limits.map(({ transform }) => transform.toFixed(1))]);
  print(["Its multiplies alone", ...limits.map(({ limit }) => limit.toFixed(1))]);
  print(["`ntt` against that limit", ...limits.map(({ transform, limit }) => `${(transform / limit).toFixed(2)}×`)]);
}
