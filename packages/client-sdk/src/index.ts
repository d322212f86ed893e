export type { QueryType } from "@blindrank/shared-protocol";
export {
  BlindrankError,
  type ErrorCode,
  type Plan,
  type Preferences,
  type Query,
  type Request,
  type Ties,
} from "@blindrank/shared-protocol";
export {
  type Client,
  type ConnectOptions,
  connect,
  type OrderOptions,
  type QueryOptions,
  type RankOptions,
} from "./client.ts";
export type { GroupOptions, ScoreQuery } from "./codecs.ts";
export { type Collection, openCollection, type Receipt } from "./hosted/collection.ts";
export type { CollectionInfo, CollectionOptions, Collections } from "./hosted/collections.ts";
export type { DatasetInfo, DatasetOptions, Datasets } from "./hosted/datasets.ts";
export type { Progress, Report, RunOptions } from "./job.ts";
export { type CryptoOptions, KeySet, PublicKey } from "./key-set.ts";
export type { CryptoKind } from "./keys/holder.ts";
export { prepare, prepareBatch, prepareMode, prepareScores } from "./prepare.ts";
export type { Question } from "./question.ts";
export type { Answer, Entry } from "./values/answers.ts";
export type { Values } from "./values/cells.ts";
export type { DeclaredFormat } from "./values/format.ts";
export type { Group } from "./values/groups.ts";
