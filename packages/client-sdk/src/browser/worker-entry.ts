// The entry of the Web Worker.
import { builtinScheme } from "../keys/builtin.ts";
import type { Order } from "../remote/messages.ts";
import { perform } from "../remote/perform.ts";

addEventListener("message", async ({ data }: MessageEvent<Order>) =>
  postMessage(...(await perform(builtinScheme, data))),
);
