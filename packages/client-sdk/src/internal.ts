// For this repository's tests and benchmark, which look at raw slots. The published entry does not reach it.
export { categoriesCodec, numbersCodec, samplesCodec } from "./codecs.ts";
export { holderOf } from "./keys/key-set.ts";
export { checkPlan } from "./plan-check.ts";
export { type Codec, inputSlots, readAnswer } from "./question.ts";
