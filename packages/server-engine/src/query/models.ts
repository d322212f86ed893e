// Scores that the server computes from encrypted samples, with weights that it keeps to itself.
import { BlindrankError, MAX_CATEGORIES, type Plan, validate } from "@blindrank/shared-protocol";
import { z } from "zod";

const MAX_FEATURES = 1024;
/** Finer steps than this drown in the noise of one prime. */
const MAX_LEVELS = 512;

const vector = z.array(z.number()).min(1).max(MAX_FEATURES);
const matrix = z.array(vector).min(2).max(MAX_CATEGORIES);
const range = z
  .strictObject({ min: z.number(), max: z.number() })
  .refine(({ min, max }) => min < max, "expected min < max");
const common = {
  /** What a feature can be: one range for all, or one for each. */
  range: z.union([range, z.array(range)]),
  /** The span of possible scores is cut into this many steps. One step is the plan's resolution. */
  levels: z.int().min(4).max(MAX_LEVELS).default(256),
};

const modelSchema = z.discriminatedUnion("kind", [
  /** Output i scores weights[i]·sample + bias[i]. */
  z.strictObject({ kind: z.literal("linear"), weights: matrix, bias: z.array(z.number()).optional(), ...common }),
  /** Output i scores the squared distance from the sample to points[i]. */
  z.strictObject({ kind: z.literal("distance"), points: matrix, ...common }),
]);

export type Model = z.input<typeof modelSchema>;

/** A weight for each output and feature. With features in [−1, 1], they give scores in steps of the resolution. */
export interface ScoreWeights {
  readonly kind: "samples";
  readonly weights: readonly (readonly number[])[];
  readonly bias: readonly number[];
}

export interface Scorer {
  readonly source: ScoreWeights;
  readonly levels: number;
  /** What clients are told. */
  readonly description: NonNullable<Plan["model"]>;
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

/** Each output as its weights and then its bias. A distance leaves out ‖sample‖², which is the same for all outputs. */
function affineRows(model: z.output<typeof modelSchema>): number[][] {
  if (model.kind === "linear") return model.weights.map((weights, i) => [...weights, model.bias?.[i] ?? 0]);
  return model.points.map((point) => [...point.map((x) => -2 * x), dot(point, point)]);
}

export function compileModel(name: string, value: Model): Scorer {
  const complaint = (fault: string): string => `Model ${JSON.stringify(name)} is not valid (${fault}). Correct it.`;
  const model = validate(modelSchema, value, "INVALID_INPUT", complaint);
  const rows = affineRows(model);
  const width = rows[0].length - 1;
  const features = Array.isArray(model.range) ? model.range : Array<z.output<typeof range>>(width).fill(model.range);
  const biases = (model.kind === "linear" && model.bias?.length) || rows.length;
  if (rows.some((row) => row.length !== width + 1) || features.length !== width || biases !== rows.length) {
    throw new BlindrankError("INVALID_INPUT", complaint("its rows, biases and ranges do not agree in length"));
  }

  // Clients send features mapped onto [−1, 1]. Taking off the mean output changes no order and narrows the span.
  const centres = [...features.map(({ min, max }) => (min + max) / 2), 1];
  const mapped = rows.map((row) => [
    ...features.map(({ min, max }, f) => (row[f] * (max - min)) / 2),
    dot(row, centres),
  ]);
  const mean = mapped[0].map((_, f) => mapped.reduce((sum, row) => sum + row[f], 0) / mapped.length);
  const centred = mapped.map((row) => row.map((weight, f) => weight - mean[f]));
  const bound = Math.max(...centred.map((row) => row.reduce((sum, weight) => sum + Math.abs(weight), 0)));
  if (!Number.isFinite(bound)) throw new BlindrankError("INVALID_INPUT", complaint("its scores overflow"));
  const resolution = (bound || 1) / (Math.floor(model.levels / 2) - 1);
  const steps = centred.map((row) => row.map((weight) => weight / resolution));
  return {
    source: { kind: "samples", weights: steps.map((row) => row.slice(0, width)), bias: steps.map((row) => row[width]) },
    levels: model.levels,
    description: { features, outputs: rows.length, resolution },
  };
}
