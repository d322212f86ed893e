// Two rounds of these interleavings transpose a 4 × 4 block of residues.

export function zipLow(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 2, 6, 3, 7);
}

/** Stores the rows a, b, c, d as columns, in 64 bytes. */
export function storeTransposed(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowEven = zipLow(a, c);
  const lowOdd = zipLow(b, d);
  const highEven = zipHigh(a, c);
  const highOdd = zipHigh(b, d);
  v128.store(at, zipLow(lowEven, lowOdd));
  v128.store(at, zipHigh(lowEven, lowOdd), 16);
  v128.store(at, zipLow(highEven, highOdd), 32);
  v128.store(at, zipHigh(highEven, highOdd), 48);
}

/** Column 0 to 3 of the 4 × 4 block in 64 bytes. Once inlined, the four calls share their loads and first round. */
export function loadColumn(at: usize, column: i32): v128 {
  const a = v128.load(at);
  const b = v128.load(at, 16);
  const c = v128.load(at, 32);
  const d = v128.load(at, 48);
  const even = column < 2 ? zipLow(a, c) : zipHigh(a, c);
  const odd = column < 2 ? zipLow(b, d) : zipHigh(b, d);
  return column % 2 === 0 ? zipLow(even, odd) : zipHigh(even, odd);
}
