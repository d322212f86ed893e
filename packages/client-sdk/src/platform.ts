// Where keys work and rest, outside a browser. The browser's build has browser/platform.ts in this file's place.
import { CHUNK_BYTES, hashed } from "@blindrank/shared-protocol";
import type { Platform } from "./keys/holder.ts";
import { PublicEncryptor } from "./keys/public-encryptor.ts";
import { SecretKey } from "./keys/secret-key.ts";

export const platform: Platform = {
  check() {},
  concurrency: 1,
  holder: (seed) => new SecretKey(seed),
  encryptor: (key) => new PublicEncryptor(key),
  hash: hashed,
  chunkBytes: CHUNK_BYTES,
};
