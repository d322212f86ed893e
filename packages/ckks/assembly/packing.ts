// Residues as bytes: 30 bits each, little-endian, four in fifteen bytes.

const MASK: u32 = (1 << 30) - 1;

function loadTwo(at: usize): u64 {
  return u64(load<u32>(at)) | (u64(load<u32>(at, 4)) << 30);
}

export function pack(bytes: usize, source: usize, n: u32): void {
  for (let at = source, to = bytes; at < source + 4 * n; at += 16, to += 15) {
    const first = loadTwo(at);
    const second = loadTwo(at + 8);
    store<u64>(to, first);
    store<u64>(to, (first >> 56) | (second << 4), 7);
  }
}

export function unpack(out: usize, bytes: usize, n: u32, prime: u32): bool {
  let largest = i32x4.splat(0);
  for (let at = out, from = bytes; at < out + 4 * n; at += 16, from += 15) {
    // Each half gets two residues, which then move apart to a lane each.
    const halves = i64x2(load<u64>(from), load<u64>(from, 7) >> 4);
    const residues = v128.or(
      v128.and(halves, i64x2.splat(u64(MASK))),
      v128.and(i64x2.shl(halves, 2), i64x2.splat(u64(MASK) << 32)),
    );
    v128.store(at, residues);
    largest = i32x4.max_u(largest, residues);
  }
  return i32x4.all_true(i32x4.lt_u(largest, i32x4.splat(prime)));
}

export function keepBelow(words: usize, count: u32, prime: u32): u32 {
  let to = words;
  for (let at = words; at < words + 4 * count; at += 4) {
    const candidate = load<u32>(at) & MASK;
    store<u32>(to, candidate);
    to += ((candidate - prime) >> 31) << 2;
  }
  return u32((to - words) >> 2);
}
