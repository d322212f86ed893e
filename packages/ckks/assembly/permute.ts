function swapBits(x: v128, mask: u32, distance: i32): v128 {
  const kept = i32x4.splat(mask);
  return v128.or(v128.and(i32x4.shr_u(x, distance), kept), i32x4.shl(v128.and(x, kept), distance));
}

function reverseBits(x: v128, bits: i32): v128 {
  const bytes = i8x16.shuffle(x, x, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
  return i32x4.shr_u(swapBits(swapBits(swapBits(bytes, 0x0f0f0f0f, 4), 0x33333333, 2), 0x55555555, 1), 32 - bits);
}

/** Place i of a transform holds the value at ψ^(2·reverse(i) + 1), and X → X^element multiplies that exponent. */
export function buildPermutation(out: usize, n: u32, element: u32): void {
  const bits = i32(ctz(n));
  let place = i32x4(0, 1, 2, 3);
  for (let at: usize = 0; at < 4 * n; at += 16) {
    const exponent = i32x4.add(i32x4.shl(reverseBits(place, bits), 1), i32x4.splat(1));
    const image = v128.and(i32x4.shr_u(i32x4.mul(exponent, i32x4.splat(element)), 1), i32x4.splat(n - 1));
    v128.store(out + at, i32x4.shl(reverseBits(image, bits), 2));
    place = i32x4.add(place, i32x4.splat(4));
  }
}

/** The automorphisms map each aligned run of places onto another, so one load serves a whole vector. */
export function permute(out: usize, source: usize, n: u32, permutation: usize): void {
  for (let at: usize = 0; at < 4 * n; at += 16) {
    const offsets = v128.load(permutation + at);
    const spread = i8x16.shuffle(offsets, offsets, 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12);
    const bytes = v128.or(v128.and(spread, i8x16.splat(12)), i32x4.splat(0x03020100));
    v128.store(out + at, i8x16.swizzle(v128.load(source + (load<usize>(permutation + at) & ~15)), bytes));
  }
}
