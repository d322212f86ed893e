export { type Decimal, greatestCommonDivisor, toDecimal } from "./decimal.ts";
export { BlindrankError, type ErrorCode, throwIfCancelled } from "./errors.ts";
export {
  defineFormat,
  evaluationKeyFormat,
  inputFormat,
  type PackedCiphertext,
  type PackedField,
  type PackedKey,
  publicKeyFormat,
  resultFormat,
  seedSchema,
} from "./formats.ts";
export { CONTENT_TYPE, decodeFrame, encodeFrame } from "./frame.ts";
export { randomId, toHex } from "./hex.ts";
export { type KeySpec, keyBytes, keyDigits, keyName, type Layout, MAX_INPUTS, type Plan, planSchema } from "./plan.ts";
export { type QuantilePosition, quantilePositions } from "./quantile.ts";
export {
  type CheckedQuery,
  type CheckedRequest,
  checkLimit,
  checkRequest,
  DOUBLE_LEVELS,
  MAX_BATCH,
  MAX_CATEGORIES,
  MAX_GRID_LEVELS,
  MAX_LENGTH,
  type Query,
  type Request,
  TIES,
  type Ties,
} from "./request.ts";
export {
  API_PATH,
  CHUNK_BYTES,
  type Chunk,
  failureSchema,
  type JobStatus,
  jobStatusSchema,
  type Service,
} from "./service.ts";
export { describeIssue, validate } from "./validation.ts";
