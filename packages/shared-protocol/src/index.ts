export { bitsFor, blockCiphertexts, EDGES_PER_BLOCK, edgeCiphertexts, MAX_GROUPS, SHIFT_BASE } from "./bit-layout.ts";
export { type Decimal, greatestCommonDivisor, toDecimal } from "./decimal.ts";
export { BlindrankError, cancelled, type ErrorCode, throwIfCancelled } from "./errors.ts";
export {
  bytesSchema,
  defineFormat,
  evaluationKeyFormat,
  idSchema,
  inputFormat,
  type PackedCiphertext,
  type PackedField,
  type PackedKey,
  publicKeyFormat,
  residuesFit,
  resultFormat,
  seedSchema,
} from "./formats.ts";
export { CONTENT_TYPE, decodeFrame, encodeFrame, FRAME_START_BYTES, frameParts } from "./frame.ts";
export { randomId, sha256, toHex } from "./hex.ts";
export {
  blendWeightOf,
  type Charter,
  type CollectionState,
  charterFormat,
  checkRules,
  type Dataset,
  type DatasetTerms,
  type Entries,
  type Rules,
  textSchema,
} from "./hosting.ts";
export { DOUBLE_LEVELS, MAX_GRID_LEVELS } from "./levels.ts";
export { baseOf, type Call, createCall, type Endpoint } from "./link.ts";
export { type Ordering, type Output, type RankedOutput, type Run, stableOrdering, TIES, type Ties } from "./outputs.ts";
export {
  type KeySpec,
  keyBytes,
  keyDigits,
  keyName,
  type Layout,
  MAX_BIT_INPUTS,
  MAX_INPUTS,
  type Plan,
  planSchema,
  type Stored,
  storedOf,
} from "./plan.ts";
export { fractionsOf, groupQuantile, quantilePositions } from "./quantile.ts";
export {
  type AnswerForm,
  type ArgumentName,
  argumentsOf,
  type CheckedQuery,
  edgesOf,
  GROUPABLE_TYPES,
  outputsOf,
  QUERIES,
  QUERY_TYPES,
  type QueriesWith,
  type Query,
  type QueryType,
  readsLabels,
} from "./queries.ts";
export { type RefreshShape, refreshBytes, refreshName } from "./refresh.ts";
export {
  type RefreshedItem,
  type RefreshItem,
  type RefreshReply,
  type RefreshRequest,
  refreshReplyFormat,
  refreshRequestFormat,
} from "./refresh-formats.ts";
export {
  type CheckedRequest,
  checkLimit,
  checkPreferences,
  checkRequest,
  MAX_BATCH,
  MAX_CATEGORIES,
  MAX_LENGTH,
  MAX_ONE_SHOT_LENGTH,
  type Preferences,
  preferencesSchema,
  type Request,
} from "./request.ts";
export type { Assignment, Failure, InputOf, OutputOf, Piece, Route } from "./service.ts";
export {
  API_PATH,
  CHUNK_BYTES,
  EDITION,
  type JobStatus,
  joinHashes,
  type Service,
  splitHashes,
  UPLOADS_AT_ONCE,
} from "./service.ts";
export { download, type Hashed, hashed, upload, uploadHashed } from "./transfer.ts";
export { describeIssue, validate, validateOptions } from "./validation.ts";
