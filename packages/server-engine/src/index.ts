export { BlindrankError, type ErrorCode, type Plan, type Query, type Request } from "@blindrank/shared-protocol";
export type { Ciphertext, Evaluator } from "./evaluator/evaluator.ts";
export * as paper from "./paper/index.ts";
export type { Model } from "./query/models.ts";
export { Engine, type Job } from "./runtime/engine.ts";
export type { Outcome } from "./runtime/job/outcome.ts";
export type { EngineOptions, JobOptions } from "./runtime/options.ts";
export { type Circuit, type Simulation, simulate } from "./runtime/simulation/circuit.ts";
