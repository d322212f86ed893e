// The forward negacyclic transform, by Harvey's lazy butterflies: between layers, residues stay in [0, 4q).
// A layer with m groups gives group i the twiddle at m + i.
import { evenLanes, multiplyShoup, oddLanes, reduceOnce, subtractMod } from "./modular";
import { loadColumn, storeTransposed } from "./transpose";

/** x − y for x, y < 2q, left in (0, 4q). */
export function subtractLazy(x: v128, y: v128, twoQ: v128): v128 {
  return i32x4.sub(i32x4.add(x, twoQ), y);
}

function firstLayer(out: usize, source: usize, n: u32, powers: usize, quotients: usize, q: v128): void {
  const half: usize = 2 * n;
  const twoQ = i32x4.add(q, q);
  const w = v128.load32_splat(powers, 4);
  const quotient = v128.load32_splat(quotients, 4);
  for (let at: usize = 0; at < half; at += 16) {
    const x = v128.load(source + at);
    const y = multiplyShoup(v128.load(source + at + half), w, quotient, q);
    v128.store(out + at, i32x4.add(x, y));
    v128.store(out + at + half, subtractLazy(x, y, twoQ));
  }
}

/** The layers with m and 2m groups. */
function twoLayers(out: usize, source: usize, n: u32, m: u32, powers: usize, quotients: usize, q: v128): void {
  const quarter: usize = n / m;
  const twoQ = i32x4.add(q, q);
  for (let group: u32 = 0; group < m; group++) {
    const index: usize = 4 * (m + group);
    const w = v128.load32_splat(powers + index);
    const wQuotient = v128.load32_splat(quotients + index);
    const left = v128.load32_splat(powers + 2 * index);
    const leftQuotient = v128.load32_splat(quotients + 2 * index);
    const right = v128.load32_splat(powers + 2 * index, 4);
    const rightQuotient = v128.load32_splat(quotients + 2 * index, 4);
    const start: usize = 4 * quarter * group;
    for (let at = start; at < start + quarter; at += 16) {
      const from = source + at;
      const a = reduceOnce(v128.load(from), twoQ);
      const b = reduceOnce(v128.load(from + quarter), twoQ);
      const c = multiplyShoup(v128.load(from + 2 * quarter), w, wQuotient, q);
      const d = multiplyShoup(v128.load(from + 3 * quarter), w, wQuotient, q);
      const sum = reduceOnce(i32x4.add(a, c), twoQ);
      const difference = subtractMod(a, c, twoQ);
      const upper = multiplyShoup(i32x4.add(b, d), left, leftQuotient, q);
      const lower = multiplyShoup(subtractLazy(b, d, twoQ), right, rightQuotient, q);
      const to = out + at;
      v128.store(to, i32x4.add(sum, upper));
      v128.store(to + quarter, subtractLazy(sum, upper, twoQ));
      v128.store(to + 2 * quarter, i32x4.add(difference, lower));
      v128.store(to + 3 * quarter, subtractLazy(difference, lower, twoQ));
    }
  }
}

function reduceFully(x: v128, q: v128, twoQ: v128): v128 {
  return reduceOnce(reduceOnce(x, twoQ), q);
}

/** The last two layers pair residues within one vector, so four groups are transposed and done side by side. */
function lastLayers(data: usize, n: u32, powers: usize, quotients: usize, q: v128): void {
  const twoQ = i32x4.add(q, q);
  for (let index: usize = n, at = data; index < 2 * n; index += 16, at += 64) {
    const w = v128.load(powers + index);
    const wQuotient = v128.load(quotients + index);
    const a = reduceOnce(loadColumn(at, 0), twoQ);
    const b = reduceOnce(loadColumn(at, 1), twoQ);
    const c = multiplyShoup(loadColumn(at, 2), w, wQuotient, q);
    const d = multiplyShoup(loadColumn(at, 3), w, wQuotient, q);
    const sum = reduceOnce(i32x4.add(a, c), twoQ);
    const difference = subtractMod(a, c, twoQ);
    const w0 = v128.load(powers + 2 * index);
    const w1 = v128.load(powers + 2 * index, 16);
    const quotient0 = v128.load(quotients + 2 * index);
    const quotient1 = v128.load(quotients + 2 * index, 16);
    const upper = multiplyShoup(i32x4.add(b, d), evenLanes(w0, w1), evenLanes(quotient0, quotient1), q);
    const lower = multiplyShoup(subtractLazy(b, d, twoQ), oddLanes(w0, w1), oddLanes(quotient0, quotient1), q);
    storeTransposed(
      at,
      reduceFully(i32x4.add(sum, upper), q, twoQ),
      reduceOnce(subtractMod(sum, upper, twoQ), q),
      reduceFully(i32x4.add(difference, lower), q, twoQ),
      reduceOnce(subtractMod(difference, lower, twoQ), q),
    );
  }
}

export function ntt(out: usize, source: usize, n: u32, prime: u32, powers: usize, quotients: usize): void {
  const q = i32x4.splat(prime);
  let m: u32 = 1;
  if (ctz(n) % 2 === 1) {
    firstLayer(out, source, n, powers, quotients, q);
    m = 2;
  }
  for (; m < n / 4; m *= 4) twoLayers(out, m === 1 ? source : out, n, m, powers, quotients, q);
  lastLayers(out, n, powers, quotients, q);
}
