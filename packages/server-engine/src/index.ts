export { BlindrankError, type ErrorCode, type Plan, type Query, type Request } from "@blindrank/shared-protocol";
export type { Ciphertext, Evaluator } from "./evaluator/evaluator.ts";
export * as paper from "./paper/index.ts";
export { type Circuit, type Simulation, simulate } from "./runtime/circuit.ts";
export { Engine, type Job } from "./runtime/engine.ts";
export type { EngineOptions, JobOptions } from "./runtime/options.ts";
export type { Outcome } from "./runtime/outcome.ts";
export type { Model } from "./statistics/models.ts";
