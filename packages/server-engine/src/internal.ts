// For this repository's tests and benchmark, which simulate whole jobs. The published entry does not reach it.

export { describe } from "./planner/describe.ts";
export { designByCounting, designByRounds, designRequest } from "./planner/planner.ts";
export { startKernelClock } from "./runtime/kernel-clock.ts";
export { simulateJob } from "./runtime/simulated.ts";
export { collectionBrief, datasetBrief } from "./statistics/brief.ts";
export { compileModel } from "./statistics/models.ts";
