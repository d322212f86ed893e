import type { z } from "zod";
import { BlindrankError, type ErrorCode } from "./errors.ts";

export function describeIssue(error: z.ZodError): string {
  const [{ path, message }] = error.issues;
  return path.length > 0 ? `${path.join(".")}: ${message}` : message;
}

/** Checks `value`, or throws with `complaint` around a description of the first fault. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  code: ErrorCode,
  complaint: (fault: string) => string,
): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw new BlindrankError(code, complaint(describeIssue(parsed.error)));
  return parsed.data;
}

export function validateOptions<Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> {
  return validate(schema, options, "INVALID_INPUT", (fault) => `An option is not valid (${fault}). Correct it.`);
}
