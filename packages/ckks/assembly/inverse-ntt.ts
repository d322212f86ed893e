// The inverse transform. Between layers, residues stay in [0, 2q).
// It needs no table of its own: the inverse of the twiddle at m + i is minus the one at 2m − 1 − i,
// and each butterfly takes the minus by subtracting the other way round.
import { multiplyScalar, multiplyShoup, reduceOnce, shoupQuotient } from "./modular";
import { subtractLazy } from "./ntt";
import { loadColumn, storeTransposed } from "./transpose";

function addLazy(x: v128, y: v128, twoQ: v128): v128 {
  return reduceOnce(i32x4.add(x, y), twoQ);
}

function loadReversed(at: usize): v128 {
  const x = v128.load(at);
  return i32x4.shuffle(x, x, 3, 2, 1, 0);
}

function loadOddReversed(at: usize): v128 {
  return i32x4.shuffle(v128.load(at, 16), v128.load(at), 3, 1, 7, 5);
}

function loadEvenReversed(at: usize): v128 {
  return i32x4.shuffle(v128.load(at, 16), v128.load(at), 2, 0, 6, 4);
}

/** The layers with n/2 and n/4 groups, four groups side by side. */
function firstLayers(out: usize, source: usize, n: u32, powers: usize, quotients: usize, q: v128): void {
  const twoQ = i32x4.add(q, q);
  for (let at: usize = 0, index: usize = 2 * n - 16; at < 4 * n; at += 64, index -= 16) {
    const a = loadColumn(source + at, 0);
    const b = loadColumn(source + at, 1);
    const c = loadColumn(source + at, 2);
    const d = loadColumn(source + at, 3);
    const w = powers + 2 * index;
    const quotient = quotients + 2 * index;
    const leftSum = i32x4.add(a, b);
    const rightSum = i32x4.add(c, d);
    const left = multiplyShoup(subtractLazy(b, a, twoQ), loadOddReversed(w), loadOddReversed(quotient), q);
    const right = multiplyShoup(subtractLazy(d, c, twoQ), loadEvenReversed(w), loadEvenReversed(quotient), q);
    const outer = loadReversed(powers + index);
    const outerQuotient = loadReversed(quotients + index);
    storeTransposed(
      out + at,
      addLazy(leftSum, rightSum, twoQ),
      addLazy(left, right, twoQ),
      multiplyShoup(subtractLazy(rightSum, leftSum, twoQ), outer, outerQuotient, q),
      multiplyShoup(subtractLazy(right, left, twoQ), outer, outerQuotient, q),
    );
  }
}

/** The layers with 2m and m groups. */
function twoLayers(data: usize, n: u32, m: u32, powers: usize, quotients: usize, q: v128): void {
  const quarter: usize = n / m;
  const twoQ = i32x4.add(q, q);
  for (let group: u32 = 0; group < m; group++) {
    const index: usize = 4 * (2 * m - 1 - group);
    const outer = v128.load32_splat(powers + index);
    const outerQuotient = v128.load32_splat(quotients + index);
    const first = v128.load32_splat(powers + 2 * index, 4);
    const firstQuotient = v128.load32_splat(quotients + 2 * index, 4);
    const second = v128.load32_splat(powers + 2 * index);
    const secondQuotient = v128.load32_splat(quotients + 2 * index);
    const start = data + 4 * quarter * group;
    for (let at = start; at < start + quarter; at += 16) {
      const a = v128.load(at);
      const b = v128.load(at + quarter);
      const c = v128.load(at + 2 * quarter);
      const d = v128.load(at + 3 * quarter);
      const leftSum = addLazy(a, b, twoQ);
      const rightSum = addLazy(c, d, twoQ);
      const left = multiplyShoup(subtractLazy(b, a, twoQ), first, firstQuotient, q);
      const right = multiplyShoup(subtractLazy(d, c, twoQ), second, secondQuotient, q);
      v128.store(at, addLazy(leftSum, rightSum, twoQ));
      v128.store(at + quarter, addLazy(left, right, twoQ));
      v128.store(at + 2 * quarter, multiplyShoup(subtractLazy(rightSum, leftSum, twoQ), outer, outerQuotient, q));
      v128.store(at + 3 * quarter, multiplyShoup(subtractLazy(right, left, twoQ), outer, outerQuotient, q));
    }
  }
}

/** The layer with two groups. */
function oneLayer(data: usize, n: u32, powers: usize, quotients: usize, q: v128): void {
  const twoQ = i32x4.add(q, q);
  for (let group: u32 = 0; group < 2; group++) {
    const w = v128.load32_splat(powers + 4 * (3 - group));
    const quotient = v128.load32_splat(quotients + 4 * (3 - group));
    const start = data + 2 * n * group;
    for (let at = start; at < start + n; at += 16) {
      const x = v128.load(at);
      const y = v128.load(at + n);
      v128.store(at, addLazy(x, y, twoQ));
      v128.store(at + n, multiplyShoup(subtractLazy(y, x, twoQ), w, quotient, q));
    }
  }
}

/** The layer with one group, which also multiplies by `factor` and reduces fully. */
function lastLayer(data: usize, n: u32, prime: u32, twiddle: u32, factor: u32): void {
  const q = i32x4.splat(prime);
  const twoQ = i32x4.add(q, q);
  const product = multiplyScalar(twiddle, factor, prime);
  const upper = i32x4.splat(factor);
  const upperQuotient = i32x4.splat(shoupQuotient(factor, prime));
  const lower = i32x4.splat(product);
  const lowerQuotient = i32x4.splat(shoupQuotient(product, prime));
  for (let at = data; at < data + 2 * n; at += 16) {
    const x = v128.load(at);
    const y = v128.load(at + 2 * n);
    v128.store(at, reduceOnce(multiplyShoup(i32x4.add(x, y), upper, upperQuotient, q), q));
    v128.store(at + 2 * n, reduceOnce(multiplyShoup(subtractLazy(y, x, twoQ), lower, lowerQuotient, q), q));
  }
}

export function inverseNtt(
  out: usize,
  source: usize,
  n: u32,
  prime: u32,
  powers: usize,
  quotients: usize,
  factor: u32,
): void {
  const q = i32x4.splat(prime);
  firstLayers(out, source, n, powers, quotients, q);
  for (let m = n / 16; m >= 2; m /= 4) twoLayers(out, n, m, powers, quotients, q);
  if (ctz(n) % 2 === 0) oneLayer(out, n, powers, quotients, q);
  lastLayer(out, n, prime, load<u32>(powers, 4), factor);
}
