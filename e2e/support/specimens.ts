// One stored object of each format and version, and how the product opens it.
import { readFileSync } from "node:fs";
import {
  charterFormat,
  evaluationKeyFormat,
  inputFormat,
  refreshReplyFormat,
  refreshRequestFormat,
  resultFormat,
} from "@blindrank/shared-protocol";
import { openManifest } from "../../packages/client-sdk/src/hosted/manifest.ts";
import { KeySet, PublicKey, secretFor } from "../../packages/client-sdk/src/key-set.ts";
import { seal, unseal } from "../../packages/client-sdk/src/keys/sealing.ts";

export const stored = (name, folder = "v1") =>
  Uint8Array.from(readFileSync(new URL(`../fixtures/${folder}/${name}.bin`, import.meta.url)));
const facts = (name) => JSON.parse(readFileSync(new URL(`../fixtures/v1/${name}.json`, import.meta.url), "utf8"));
export const [hosted, collections, bits] = ["hosted", "collections", "bits"].map(facts);
export const publicTestKeys = () => KeySet.fromBytes(stored("public-test-key-set"));

const openSealed = (bytes) => openManifest(publicTestKeys(), hosted.dataset, bytes);
const manifestSecret = () => secretFor(publicTestKeys(), `dataset ${hosted.dataset}`);

const file = (name, open) => ({ name, bytes: stored(name), open: async (bytes) => open(bytes) });

export const SPECIMENS = [
  file("public-test-key-set", KeySet.fromBytes),
  {
    name: "SEAL key set",
    bytes: stored("public-test-key-set", "seal-v1"),
    open: async (bytes) => KeySet.fromBytes(bytes),
  },
  file("public-key", PublicKey.fromBytes),
  file("ciphertext", inputFormat.decode),
  file("evaluation-key", evaluationKeyFormat.decode),
  file("result", resultFormat.decode),
  file("refresh-request", refreshRequestFormat.decode),
  file("refresh-reply", refreshReplyFormat.decode),
  file("charter", charterFormat.decode),
  file("protected-key-set", (bytes) => KeySet.unlock(bytes, hosted.passphrase)),
  file("sealed-manifest", openSealed),
  {
    name: "the manifest within sealed-manifest",
    bytes: await unseal(await manifestSecret(), stored("sealed-manifest")),
    open: async (bytes) => openSealed(await seal(await manifestSecret(), bytes)),
  },
];
