// For this repository's command, and for its tests and benchmark, which look at raw slots. It is no public API, and may
// change at any time.
export { useKernels } from "@blindrank/ckks";
export { categoriesCodec, numbersCodec, samplesCodec } from "./codecs.ts";
export { padEntry } from "./forms/entry.ts";
export { openingCapsules } from "./forms/secrets.ts";
export { decoderOf } from "./hosted/manifest.ts";
export { organiserToken } from "./hosted/organiser.ts";
export { encryptorOf, holderOf } from "./key-set.ts";
export { PublicEncryptor } from "./keys/public-encryptor.ts";
export { checkPlan } from "./plan-check.ts";
export { type Codec, inputSlots, readAnswer } from "./question.ts";
export { reportDecoder } from "./reports/compute.ts";
export { padSlots } from "./reports/pad-slots.ts";
export { Party } from "./reveal/party.ts";
export { openRevealed } from "./reveal/revealed.ts";
export { quantise } from "./values/format.ts";
export { contributionSlots } from "./values/slots.ts";
