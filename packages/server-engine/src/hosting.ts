// What the evaluation server builds on. The published entry does not reach it.

export { MAX_HEAP_BYTES } from "./planner/memory.ts";
export { type Dispatcher, dispatchJob, type Order } from "./runtime/dispatched.ts";
export { checkEngineOptions } from "./runtime/options.ts";
export { type Outline, Planning } from "./runtime/planning.ts";
export { Processor } from "./runtime/processor.ts";
export { type Blob, checkKeySet, checkStoredInput, missingKey, type Room, type Supplies } from "./runtime/supplies.ts";
export { type Brief, collectionBrief, datasetBrief } from "./statistics/brief.ts";
