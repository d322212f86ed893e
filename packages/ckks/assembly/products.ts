import { addHigh, addLow, multiplyShoup, reduceOnce, reduceWide, shoupQuotient, wordInverse } from "./modular";

/**
 * A product is below q·2³⁰, so sixteen fit under the 4q·2³² that `reduceWide` takes. From there on, taking
 * 2q·2³² off a sum where it can makes room for eight more.
 */
export function sumProducts(out: usize, n: u32, prime: u32, terms: usize, pairs: u32, count: u32, constant: u32): void {
  const q = i32x4.splat(prime);
  const inverse = i32x4.splat(wordInverse(prime));
  const room = i64x2.splat(u64(prime) << 33);
  for (let at: usize = 0; at < 4 * n; at += 64) {
    let low0 = i64x2.splat(u64(constant));
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    let term: u32 = 0;
    for (let limit = min(count, 16); ; limit = min(count, limit + 8)) {
      for (const end = min(pairs, limit); term < end; term++) {
        const x = load<usize>(terms + 8 * term) + at;
        const y = load<usize>(terms + 8 * term, 4) + at;
        low0 = addLow(low0, v128.load(x), v128.load(y));
        high0 = addHigh(high0, v128.load(x), v128.load(y));
        low1 = addLow(low1, v128.load(x, 16), v128.load(y, 16));
        high1 = addHigh(high1, v128.load(x, 16), v128.load(y, 16));
        low2 = addLow(low2, v128.load(x, 32), v128.load(y, 32));
        high2 = addHigh(high2, v128.load(x, 32), v128.load(y, 32));
        low3 = addLow(low3, v128.load(x, 48), v128.load(y, 48));
        high3 = addHigh(high3, v128.load(x, 48), v128.load(y, 48));
      }
      for (; term < limit; term++) {
        const x = load<usize>(terms + 8 * term) + at;
        const scalar = v128.load32_splat(terms + 8 * term, 4);
        low0 = addLow(low0, v128.load(x), scalar);
        high0 = addHigh(high0, v128.load(x), scalar);
        low1 = addLow(low1, v128.load(x, 16), scalar);
        high1 = addHigh(high1, v128.load(x, 16), scalar);
        low2 = addLow(low2, v128.load(x, 32), scalar);
        high2 = addHigh(high2, v128.load(x, 32), scalar);
        low3 = addLow(low3, v128.load(x, 48), scalar);
        high3 = addHigh(high3, v128.load(x, 48), scalar);
      }
      if (limit === count) break;
      low0 = reduceOnce(low0, room);
      low1 = reduceOnce(low1, room);
      low2 = reduceOnce(low2, room);
      low3 = reduceOnce(low3, room);
      high0 = reduceOnce(high0, room);
      high1 = reduceOnce(high1, room);
      high2 = reduceOnce(high2, room);
      high3 = reduceOnce(high3, room);
    }
    v128.store(out + at, reduceWide(low0, high0, q, inverse));
    v128.store(out + at, reduceWide(low1, high1, q, inverse), 16);
    v128.store(out + at, reduceWide(low2, high2, q, inverse), 32);
    v128.store(out + at, reduceWide(low3, high3, q, inverse), 48);
  }
}

export function add(out: usize, a: usize, b: usize, n: u32, prime: u32): void {
  const q = i32x4.splat(prime);
  for (let at: usize = 0; at < 4 * n; at += 16) {
    v128.store(out + at, reduceOnce(i32x4.add(v128.load(a + at), v128.load(b + at)), q));
  }
}

export function multiply(out: usize, source: usize, n: u32, prime: u32, factor: u32): void {
  const q = i32x4.splat(prime);
  const w = i32x4.splat(factor);
  const quotient = i32x4.splat(shoupQuotient(factor, prime));
  for (let at: usize = 0; at < 4 * n; at += 16) {
    v128.store(out + at, reduceOnce(multiplyShoup(v128.load(source + at), w, quotient, q), q));
  }
}

export function roundFractions(out: usize, from: u32, to: u32, terms: usize, count: u32): void {
  // Floats in [2²³, 2²⁴) are whole numbers, so adding 2²³ rounds a sum and leaves it in the low bits.
  const shift = f32x4.splat(8388608);
  for (let at: usize = 4 * from; at < 4 * to; at += 32) {
    let first = f32x4.splat(0);
    let second = first;
    for (let term = terms; term < terms + 8 * count; term += 8) {
      const x = load<usize>(term) + at;
      const reciprocal = v128.load32_splat(term, 4);
      first = f32x4.add(first, f32x4.mul(f32x4.convert_i32x4_s(v128.load(x)), reciprocal));
      second = f32x4.add(second, f32x4.mul(f32x4.convert_i32x4_s(v128.load(x, 16)), reciprocal));
    }
    v128.store(out + at, i32x4.sub(f32x4.add(first, shift), shift));
    v128.store(out + at, i32x4.sub(f32x4.add(second, shift), shift), 16);
  }
}
