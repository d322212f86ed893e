// Arithmetic on four residues at once, modulo a prime q < 2³⁰. Lanes are unsigned, so 4q fits in one.

/** Takes x in [0, 2·bound) to [0, bound): where x − bound wraps around, x is the smaller of the two. */
export function reduceOnce(x: v128, bound: v128): v128 {
  return i32x4.min_u(x, i32x4.sub(x, bound));
}

/** x − y in [0, bound), for x and y in it. */
export function subtractMod(x: v128, y: v128, bound: v128): v128 {
  const difference = i32x4.sub(x, y);
  return i32x4.min_u(difference, i32x4.add(difference, bound));
}

/** Lanes 0 and 2 of a, then those of b. Of 64-bit lanes, these are the low halves. */
export function evenLanes(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 0, 2, 4, 6);
}

/** Lanes 1 and 3 of a, then those of b. Of 64-bit lanes, these are the high halves. */
export function oddLanes(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 1, 3, 5, 7);
}

/** ⌊a·b / 2³²⌋. */
export function multiplyHigh(a: v128, b: v128): v128 {
  return oddLanes(i64x2.extmul_low_i32x4_u(a, b), i64x2.extmul_high_i32x4_u(a, b));
}

/** x·w mod q, left in [0, 2q), for any 32-bit x and w < q. `quotient` is `shoupQuotient(w, q)`. */
export function multiplyShoup(x: v128, w: v128, quotient: v128, q: v128): v128 {
  return i32x4.sub(i32x4.mul(x, w), i32x4.mul(multiplyHigh(x, quotient), q));
}

export function shoupQuotient(w: u32, q: u32): u32 {
  return u32((u64(w) << 32) / u64(q));
}

export function multiplyScalar(a: u32, b: u32, q: u32): u32 {
  return u32((u64(a) * u64(b)) % u64(q));
}

/** q⁻¹ mod 2³², by Newton's iteration: an odd q is its own inverse to 3 bits, and each round doubles them. */
export function wordInverse(q: u32): u32 {
  let inverse = q;
  for (let round = 0; round < 4; round++) inverse *= 2 - q * inverse;
  return inverse;
}

export function addLow(sum: v128, x: v128, y: v128): v128 {
  return i64x2.add(sum, i64x2.extmul_low_i32x4_u(x, y));
}

export function addHigh(sum: v128, x: v128, y: v128): v128 {
  return i64x2.add(sum, i64x2.extmul_high_i32x4_u(x, y));
}

/** t / 2³² mod q in [0, q) (Montgomery), for four 64-bit t < 4q·2³², two in each argument. */
export function reduceWide(first: v128, second: v128, q: v128, inverse: v128): v128 {
  const high = reduceOnce(reduceOnce(oddLanes(first, second), i32x4.add(q, q)), q);
  return subtractMod(high, multiplyHigh(i32x4.mul(evenLanes(first, second), inverse), q), q);
}
