// The entry of the Web Worker.
import type { Order } from "../remote/messages.ts";
import { perform } from "../remote/perform.ts";

addEventListener("message", async ({ data }: MessageEvent<Order>) => postMessage(...(await perform(data))));
