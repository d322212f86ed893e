import { Evaluator } from "../evaluator/evaluator.ts";
import { PRIME_SCALE } from "../evaluator/noise.ts";
import { type Machine, type Program, run, stepsOf } from "../evaluator/program.ts";
import { depthOf, evaluateSeries } from "./paterson-stockmeyer.ts";
import type { Series } from "./series.ts";

const POINTS = 48;
const INPUT_SCALE = 2 * PRIME_SCALE;
/** Small enough for a linear response, large enough to stand clear of rounding. */
const NUDGE = 64;

/** How much noise evaluating a series adds to its result, in rescales' deviations at the scale of one prime. */
export interface NoiseGain {
  readonly atZero: number;
  /** The most at any point of [gap, 1]. */
  readonly worst: number;
}

/** Runs the program exactly at each point, but for a nudge to one rescale. */
function respond(program: Program, points: Float64Array, nudged: number): Float64Array {
  let rescales = 0;
  let result = points;
  const machine: Machine<Float64Array> = {
    read: () => points.map((x) => x * INPUT_SCALE),
    combine({ products, scaled, constant }, registers) {
      const sum = new Float64Array(points.length).fill(constant + (rescales++ === nudged ? NUDGE * PRIME_SCALE : 0));
      for (const [a, b] of products) for (let i = 0; i < sum.length; i++) sum[i] += registers[a][i] * registers[b][i];
      for (const [x, scalar] of scaled) for (let i = 0; i < sum.length; i++) sum[i] += registers[x][i] * scalar;
      for (let i = 0; i < sum.length; i++) sum[i] /= PRIME_SCALE;
      return sum;
    },
    rotate: (_, source) => source,
    refresh: ({ source }, registers) => registers[source],
    write(_, source) {
      result = source;
    },
    free() {},
  };
  run(program, machine);
  return result;
}

/** Rescales are independent, so their effects on the result add in squares. */
export function noiseGain(series: Series, gap: number): NoiseGain {
  const limbs = depthOf(series.length - 1) + 1;
  const evaluator = new Evaluator({ ringDimension: 2 * POINTS, primes: Array(limbs).fill(PRIME_SCALE) });
  evaluator.write("y", evaluateSeries(evaluator, evaluator.read("x", { limbs, scale: INPUT_SCALE }), series));
  const program = evaluator.program();

  const points = Float64Array.from({ length: POINTS }, (_, i) =>
    i === 0 ? 0 : gap + ((1 - gap) * (i - 1)) / (POINTS - 2),
  );
  const exact = respond(program, points, -1);
  const variance = new Float64Array(POINTS);
  stepsOf(program, "combine").forEach((_, nudged) => {
    respond(program, points, nudged).forEach((value, i) => {
      variance[i] += (((value - exact[i]) / NUDGE) * (PRIME_SCALE / INPUT_SCALE)) ** 2;
    });
  });
  return { atZero: Math.sqrt(variance[0]), worst: Math.sqrt(Math.max(...variance.subarray(1))) };
}
