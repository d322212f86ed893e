// Frames as the bodies of `fetch`. Node's copies a whole body several times, which costs more than sending it, so
// there a large one goes as a stream. Browsers stream requests over HTTP/2 only.
import { joinParts } from "./frame.ts";
import { CHUNK_BYTES } from "./service.ts";

const LARGE_BYTES = 2 ** 18;
const IN_NODE = Object(globalThis).process?.release?.name === "node";

type Body = RequestInit & { readonly headers: Record<string, string> };

/** `plain` is for a caller's own `fetch`, which may want to look at the bytes. */
export function requestBody(parts: readonly Uint8Array[], headers: Record<string, string>, plain: boolean): Body {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  if (plain || !IN_NODE || size < LARGE_BYTES) return { headers, body: joinParts(parts) };
  const body = new ReadableStream({
    start(controller) {
      for (const part of parts) controller.enqueue(part);
      controller.close();
    },
  });
  return { headers: { ...headers, "content-length": String(size) }, body, duplex: "half" } as Body;
}

export async function responseBody(response: Response): Promise<Uint8Array> {
  const size = Number(response.headers.get("content-length"));
  const streams =
    IN_NODE && size >= LARGE_BYTES && size <= 2 * CHUNK_BYTES && !response.headers.has("content-encoding");
  if (!streams || !response.body) return new Uint8Array(await response.arrayBuffer());
  const [bytes, reader] = [new Uint8Array(size), response.body.getReader()];
  for (let at = 0; ; ) {
    const { done, value } = await reader.read();
    if (done) return bytes.subarray(0, at);
    bytes.set(value, at);
    at += value.length;
  }
}
