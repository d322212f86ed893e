import { randomSeed } from "@blindrank/ckks";
import type { Scheme } from "./holder.ts";
import { PublicEncryptor } from "./public-encryptor.ts";
import { SecretKey } from "./secret-key.ts";

export const builtinScheme: Scheme = {
  newSecret: async () => randomSeed(),
  holder: (seed) => new SecretKey(seed),
  encryptor: (key) => new PublicEncryptor(key),
};
