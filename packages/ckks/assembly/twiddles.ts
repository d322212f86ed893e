import { multiplyScalar, shoupQuotient } from "./modular";

/** x·w mod q without a division. `quotient` is `shoupQuotient(w, q)`. */
function multiplyFixed(x: u32, w: u32, quotient: u32, q: u32): u32 {
  const lazy = x * w - u32((u64(x) * u64(quotient)) >> 32) * q;
  return min(lazy, lazy - q);
}

/** The primitive 2n-th roots of unity are the odd powers of any one of them. */
function smallestRoot(root: u32, n: u32, q: u32): u32 {
  const square = multiplyScalar(root, root, q);
  const quotient = shoupQuotient(square, q);
  let smallest = root;
  let power = root;
  for (let i: u32 = 1; i < n; i++) {
    power = multiplyFixed(power, square, quotient, q);
    smallest = min(smallest, power);
  }
  return smallest;
}

export function buildTwiddles(powers: usize, quotients: usize, n: u32, q: u32, root: u32): void {
  const psi = smallestRoot(root, n, q);
  store<u32>(powers, 1);
  for (let m: u32 = 1; m < n; m <<= 1) {
    // Reversing the bits of m + i gives those of i reversed, plus n / 2m.
    let step = psi;
    for (let exponent = n / (2 * m); exponent > 1; exponent >>= 1) step = multiplyScalar(step, step, q);
    const quotient = shoupQuotient(step, q);
    for (let i: u32 = 0; i < m; i++) {
      store<u32>(powers + 4 * (m + i), multiplyFixed(load<u32>(powers + 4 * i), step, quotient, q));
    }
  }
  for (let i: u32 = 0; i < n; i++) store<u32>(quotients + 4 * i, shoupQuotient(load<u32>(powers + 4 * i), q));
}
