// A matrix of scalars times many vectors. A whole product takes V8 three instructions for two lanes, and a sum takes one
// for four, so this halves the products as Winograd did: x₀c₀ + x₁c₁ = (x₀ + c₁)(x₁ + c₀) − x₀x₁ − c₀c₁, where all rows
// share x₀x₁. Sums wrap around 2⁶⁴ on the way, and come out exact.
import { addHigh, addLow, reduceOnce, reduceWide, wordInverse } from "./modular";

/** A product is below q·2³⁰, so this many fit under the 4q·2³² that `reduceWide` takes. */
const TERMS_AT_ONCE: u32 = 16;

function storeSum(at: usize, low: v128, high: v128, q: v128, inverse: v128, adding: bool): void {
  const sum = reduceWide(low, high, q, inverse);
  v128.store(at, adding ? reduceOnce(i32x4.add(sum, v128.load(at)), q) : sum);
}

/** Sixteen places of every row, over the terms whose addresses lie in [first, end). */
function combineTile(at: usize, table: usize, first: usize, end: usize, count: u32, height: u32): void {
  const paired = end - ((end - first) & 4);
  let sharedLow0 = i64x2.splat(0);
  let sharedLow1 = sharedLow0;
  let sharedLow2 = sharedLow0;
  let sharedLow3 = sharedLow0;
  let sharedHigh0 = sharedLow0;
  let sharedHigh1 = sharedLow0;
  let sharedHigh2 = sharedLow0;
  let sharedHigh3 = sharedLow0;
  for (let term = first; term < paired; term += 8) {
    const x = load<usize>(term) + at;
    const y = load<usize>(term, 4) + at;
    sharedLow0 = addLow(sharedLow0, v128.load(x), v128.load(y));
    sharedHigh0 = addHigh(sharedHigh0, v128.load(x), v128.load(y));
    sharedLow1 = addLow(sharedLow1, v128.load(x, 16), v128.load(y, 16));
    sharedHigh1 = addHigh(sharedHigh1, v128.load(x, 16), v128.load(y, 16));
    sharedLow2 = addLow(sharedLow2, v128.load(x, 32), v128.load(y, 32));
    sharedHigh2 = addHigh(sharedHigh2, v128.load(x, 32), v128.load(y, 32));
    sharedLow3 = addLow(sharedLow3, v128.load(x, 48), v128.load(y, 48));
    sharedHigh3 = addHigh(sharedHigh3, v128.load(x, 48), v128.load(y, 48));
  }
  for (let index: u32 = 0, row = table + 4 * count; index < height; index++, row += 8 + 4 * count) {
    const toScalar = row + 8 - table;
    let low0 = i64x2.neg(sharedLow0);
    let low1 = i64x2.neg(sharedLow1);
    let low2 = i64x2.neg(sharedLow2);
    let low3 = i64x2.neg(sharedLow3);
    let high0 = i64x2.neg(sharedHigh0);
    let high1 = i64x2.neg(sharedHigh1);
    let high2 = i64x2.neg(sharedHigh2);
    let high3 = i64x2.neg(sharedHigh3);
    let excess: u64 = 0;
    for (let term = first; term < paired; term += 8) {
      const x = load<usize>(term) + at;
      const y = load<usize>(term, 4) + at;
      const forY = v128.load32_splat(term + toScalar);
      const forX = v128.load32_splat(term + toScalar, 4);
      excess += u64(load<u32>(term + toScalar)) * u64(load<u32>(term + toScalar, 4));
      const x0 = i32x4.add(v128.load(x), forX);
      const y0 = i32x4.add(v128.load(y), forY);
      low0 = addLow(low0, x0, y0);
      high0 = addHigh(high0, x0, y0);
      const x1 = i32x4.add(v128.load(x, 16), forX);
      const y1 = i32x4.add(v128.load(y, 16), forY);
      low1 = addLow(low1, x1, y1);
      high1 = addHigh(high1, x1, y1);
      const x2 = i32x4.add(v128.load(x, 32), forX);
      const y2 = i32x4.add(v128.load(y, 32), forY);
      low2 = addLow(low2, x2, y2);
      high2 = addHigh(high2, x2, y2);
      const x3 = i32x4.add(v128.load(x, 48), forX);
      const y3 = i32x4.add(v128.load(y, 48), forY);
      low3 = addLow(low3, x3, y3);
      high3 = addHigh(high3, x3, y3);
    }
    if (paired < end) {
      const x = load<usize>(paired) + at;
      const scalar = v128.load32_splat(paired + toScalar);
      low0 = addLow(low0, v128.load(x), scalar);
      high0 = addHigh(high0, v128.load(x), scalar);
      low1 = addLow(low1, v128.load(x, 16), scalar);
      high1 = addHigh(high1, v128.load(x, 16), scalar);
      low2 = addLow(low2, v128.load(x, 32), scalar);
      high2 = addHigh(high2, v128.load(x, 32), scalar);
      low3 = addLow(low3, v128.load(x, 48), scalar);
      high3 = addHigh(high3, v128.load(x, 48), scalar);
    }
    const out = load<usize>(row) + at;
    const q = v128.load32_splat(row, 4);
    const inverse = i32x4.splat(wordInverse(load<u32>(row, 4)));
    const less = i64x2.splat(excess);
    storeSum(out, i64x2.sub(low0, less), i64x2.sub(high0, less), q, inverse, first > table);
    storeSum(out + 16, i64x2.sub(low1, less), i64x2.sub(high1, less), q, inverse, first > table);
    storeSum(out + 32, i64x2.sub(low2, less), i64x2.sub(high2, less), q, inverse, first > table);
    storeSum(out + 48, i64x2.sub(low3, less), i64x2.sub(high3, less), q, inverse, first > table);
  }
}

export function combineRows(n: u32, table: usize, count: u32, height: u32): void {
  for (let first: u32 = 0; first < count; first += TERMS_AT_ONCE) {
    const end = min(count, first + TERMS_AT_ONCE);
    for (let at: usize = 0; at < 4 * n; at += 64)
      combineTile(at, table, table + 4 * first, table + 4 * end, count, height);
  }
}
