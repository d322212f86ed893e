import { multiplyScalar, shoupQuotient } from "./modular";

/** The primitive 2n-th roots of unity are the odd powers of any one of them. */
function smallestRoot(root: u32, n: u32, q: u32): u32 {
  const square = multiplyScalar(root, root, q);
  let smallest = root;
  let power = root;
  for (let i: u32 = 1; i < n; i++) {
    power = multiplyScalar(power, square, q);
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
    for (let i: u32 = 0; i < m; i++) {
      store<u32>(powers + 4 * (m + i), multiplyScalar(load<u32>(powers + 4 * i), step, q));
    }
  }
  for (let i: u32 = 0; i < n; i++) store<u32>(quotients + 4 * i, shoupQuotient(load<u32>(powers + 4 * i), q));
}
