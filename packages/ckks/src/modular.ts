// Scalar arithmetic modulo q < 2³⁰.

/** For a and b in [0, 2³⁰). The float quotient is off by one at most, so the remainder fits 32 signed bits. */
export function multiplyMod(a: number, b: number, q: number): number {
  const remainder = (Math.imul(a, b) - Math.imul(Math.floor((a * b) / q), q)) | 0;
  return remainder < 0 ? remainder + q : remainder >= q ? remainder - q : remainder;
}

export function powerMod(base: number, exponent: number, q: number): number {
  let result = 1;
  for (let rest = exponent, square = base % q; rest > 0; rest >>>= 1, square = multiplyMod(square, square, q)) {
    if (rest & 1) result = multiplyMod(result, square, q);
  }
  return result;
}

/** For a prime q that does not divide a. */
export function inverseMod(a: number, q: number): number {
  return powerMod(a, q - 2, q);
}

/** Any whole double, however large or negative, into [0, q). JavaScript's % is exact. */
export function reduce(whole: number, q: number): number {
  return ((whole % q) + q) % q;
}

export function productMod(factors: readonly number[], q: number): number {
  return factors.reduce((product, factor) => multiplyMod(product, factor, q), 1);
}
