/** Σ cₖ·Tₖ(x) on [−1, 1]. In this basis coefficients stay small, and so does the noise that they multiply. */
export type Series = readonly number[];

/** Clenshaw's recurrence. */
export function valueAt(series: Series, x: number): number {
  let next = 0;
  let afterNext = 0;
  for (let k = series.length - 1; k >= 1; k--) {
    const current = 2 * x * next - afterNext + series[k];
    afterNext = next;
    next = current;
  }
  return x * next - afterNext + series[0];
}

export function degreeOf(series: Series): number {
  return series.findLastIndex((coefficient) => coefficient !== 0);
}

export function scaleSeries(series: Series, factor: number): Series {
  return series.map((coefficient) => coefficient * factor);
}

/** Below this a coefficient is rounding error, and would only cost a multiplication. */
const NEGLIGIBLE = 1e-13;

/** The polynomial that agrees with `f` at the Chebyshev nodes. For a polynomial of this degree, `f` itself. */
export function interpolate(f: (x: number) => number, degree: number): Series {
  const angles = Array.from({ length: degree + 1 }, (_, j) => (Math.PI * (j + 0.5)) / (degree + 1));
  const values = angles.map((angle) => f(Math.cos(angle)));
  return angles.map((_, k) => {
    const sum = values.reduce((total, value, j) => total + value * Math.cos(k * angles[j]), 0);
    const coefficient = ((k === 0 ? 1 : 2) * sum) / (degree + 1);
    return Math.abs(coefficient) < NEGLIGIBLE ? 0 : coefficient;
  });
}

/** series = quotient·T_g + remainder, for a degree in [g, 2g). It uses 2·T_g·Tₖ = T_(g+k) + T_(g−k). */
export function divide(series: Series, g: number): { quotient: Series; remainder: Series } {
  return {
    quotient: series.slice(g, 2 * g).map((coefficient, k) => (k === 0 ? coefficient : 2 * coefficient)),
    remainder: series.slice(0, g).map((coefficient, k) => coefficient - (k > 0 ? (series[2 * g - k] ?? 0) : 0)),
  };
}
