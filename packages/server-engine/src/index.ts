export { BlindrankError, type ErrorCode, type Plan, type Query, type Request } from "@blindrank/shared-protocol";
export { Engine, type EngineOptions, type Job, type JobOptions, type Outcome } from "./runtime/engine.ts";
export type { Model } from "./statistics/models.ts";
