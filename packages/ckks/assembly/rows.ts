// A matrix of scalars times many vectors. A whole product takes V8 three instructions for two lanes, and a sum takes one
// for four, so this halves the products as Winograd did: x₀c₀ + x₁c₁ = (x₀ + c₁)(x₁ + c₀) − x₀x₁ − c₀c₁, where all rows
// share x₀x₁ and all places share c₀c₁. Sums wrap around 2⁶⁴ on the way, and come out exact.
import { addHigh, addLow, reduceOnce, reduceWide, wordInverse } from "./modular";

/**
 * How many terms from `first` on fit one sum in every row. `reduceWide` takes less than 4q·2³², so their scalars may
 * add up to 16q: at least sixteen terms, and nearly twice that as a rule.
 */
function batchSize(table: usize, first: u32, count: u32, height: u32): u32 {
  let end = count;
  for (let index: u32 = 0, row = table + 4 * count; index < height; index++, row += 8 + 4 * count) {
    let room = 16 * i64(load<u32>(row, 4));
    for (let term = first; term < end; term++) {
      room -= i64(load<u32>(row + 4 * term, 8));
      if (room < 0) end = term;
    }
  }
  return end - first;
}

/** For the terms whose addresses lie in [first, end). Later batches add to what the first one wrote. */
function combineBatch(n: u32, table: usize, first: usize, end: usize, count: u32, height: u32): void {
  const paired = end - ((end - first) & 4);
  const rows = table + 4 * count;
  const rowBytes = 8 + 4 * count;
  // After the table, each row gets −Σ c₀c₁ and the inverse of its prime.
  const notes = rows + height * rowBytes;
  for (let row = rows, note = notes; row < notes; row += rowBytes, note += 16) {
    let excess: u64 = 0;
    for (let at = row + 8 + first - table; at < row + 8 + paired - table; at += 8) {
      excess += u64(load<u32>(at)) * u64(load<u32>(at, 4));
    }
    store<u64>(note, -excess);
    store<u32>(note, wordInverse(load<u32>(row, 4)), 8);
  }

  // More than eight places at once would not fit the registers.
  for (let at: usize = 0; at < 4 * n; at += 32) {
    let sharedLow0 = i64x2.splat(0);
    let sharedLow1 = sharedLow0;
    let sharedHigh0 = sharedLow0;
    let sharedHigh1 = sharedLow0;
    for (let term = first; term < paired; term += 8) {
      const x = load<usize>(term) + at;
      const y = load<usize>(term, 4) + at;
      sharedLow0 = addLow(sharedLow0, v128.load(x), v128.load(y));
      sharedHigh0 = addHigh(sharedHigh0, v128.load(x), v128.load(y));
      sharedLow1 = addLow(sharedLow1, v128.load(x, 16), v128.load(y, 16));
      sharedHigh1 = addHigh(sharedHigh1, v128.load(x, 16), v128.load(y, 16));
    }
    for (let row = rows, note = notes; row < notes; row += rowBytes, note += 16) {
      const start = v128.load64_splat(note);
      let low0 = i64x2.sub(start, sharedLow0);
      let low1 = i64x2.sub(start, sharedLow1);
      let high0 = i64x2.sub(start, sharedHigh0);
      let high1 = i64x2.sub(start, sharedHigh1);
      let scalars = row + 8 + first - table;
      for (let term = first; term < paired; term += 8, scalars += 8) {
        const x = load<usize>(term) + at;
        const y = load<usize>(term, 4) + at;
        const forY = v128.load32_splat(scalars);
        const forX = v128.load32_splat(scalars, 4);
        const x0 = i32x4.add(v128.load(x), forX);
        const y0 = i32x4.add(v128.load(y), forY);
        const x1 = i32x4.add(v128.load(x, 16), forX);
        const y1 = i32x4.add(v128.load(y, 16), forY);
        low0 = addLow(low0, x0, y0);
        high0 = addHigh(high0, x0, y0);
        low1 = addLow(low1, x1, y1);
        high1 = addHigh(high1, x1, y1);
      }
      if (paired < end) {
        const x = load<usize>(paired) + at;
        const scalar = v128.load32_splat(scalars);
        low0 = addLow(low0, v128.load(x), scalar);
        high0 = addHigh(high0, v128.load(x), scalar);
        low1 = addLow(low1, v128.load(x, 16), scalar);
        high1 = addHigh(high1, v128.load(x, 16), scalar);
      }
      const out = load<usize>(row) + at;
      const q = v128.load32_splat(row, 4);
      const inverse = v128.load32_splat(note, 8);
      let sum0 = reduceWide(low0, high0, q, inverse);
      let sum1 = reduceWide(low1, high1, q, inverse);
      if (first > table) {
        sum0 = reduceOnce(i32x4.add(sum0, v128.load(out)), q);
        sum1 = reduceOnce(i32x4.add(sum1, v128.load(out, 16)), q);
      }
      v128.store(out, sum0);
      v128.store(out, sum1, 16);
    }
  }
}

export function combineRows(n: u32, table: usize, count: u32, height: u32): void {
  for (let first: u32 = 0; first < count; ) {
    const end = first + batchSize(table, first, count, height);
    combineBatch(n, table, table + 4 * first, table + 4 * end, count, height);
    first = end;
  }
}
