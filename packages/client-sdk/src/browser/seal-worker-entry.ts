// The entry of the Web Worker that has Microsoft SEAL. A page loads it only for `crypto: "seal"`.
import type { Order } from "../remote/messages.ts";
import { perform } from "../remote/perform.ts";
import { sealScheme } from "../seal/scheme.ts";

addEventListener("message", async ({ data }: MessageEvent<Order>) => postMessage(...(await perform(sealScheme, data))));
