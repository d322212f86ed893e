// The centred binomial distribution, from random words.

/** 21 coin flips minus 21 more: variance 10.5, so σ ≈ 3.24. */
const COINS: u32 = (1 << 21) - 1;
const LOW_BITS = 29;

function countOnes(words: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_u(
    i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(v128.and(words, i32x4.splat(COINS)))),
  );
}

export function addErrors(high: usize, low: usize, heads: usize, tails: usize, n: u32): void {
  for (let at: usize = 0; at < 4 * n; at += 16) {
    const error = i32x4.sub(countOnes(v128.load(heads + at)), countOnes(v128.load(tails + at)));
    const sum = i32x4.add(v128.load(low + at), error);
    v128.store(high + at, i32x4.add(v128.load(high + at), i32x4.shr_s(sum, LOW_BITS)));
    v128.store(low + at, v128.and(sum, i32x4.splat((1 << LOW_BITS) - 1)));
  }
}
