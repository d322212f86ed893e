// Frames as HTTP bodies, with no more copies of a chunk than the socket makes.
import { Readable } from "node:stream";
import { BlindrankError, CHUNK_BYTES, CONTENT_TYPE, frameParts } from "@blindrank/shared-protocol";
import type { FastifyReply, FastifyRequest } from "fastify";
import { borrowChunk, MAX_MESSAGE_BYTES, returnChunk } from "../storage/chunks.ts";

function tooLarge(): BlindrankError {
  return new BlindrankError(
    "TOO_LARGE",
    `The message is over ${MAX_MESSAGE_BYTES} bytes. Send blobs in chunks of ${CHUNK_BYTES}.`,
  );
}

/** The bytes are borrowed. */
export async function readBody({ headers }: FastifyRequest, payload: Readable): Promise<Uint8Array> {
  const size = Number(headers["content-length"] ?? MAX_MESSAGE_BYTES);
  if (size > MAX_MESSAGE_BYTES) throw tooLarge();
  const body = borrowChunk(size);
  let filled = 0;
  // Not by iteration, which would destroy the socket before a refusal could be sent.
  await new Promise((resolve, reject) => {
    payload.on("end", resolve).on("error", (cause) => {
      reject(new BlindrankError("INVALID_MESSAGE", "The body broke off. Send it again.", { cause }));
    });
    payload.on("data", (piece: Uint8Array) => {
      filled += piece.length;
      if (filled > size) reject(tooLarge());
      else body.set(piece, filled - piece.length);
    });
  });
  return body.subarray(0, filled);
}

/** Gives back the borrowed chunks in `value` once they are sent. */
export function sendFrame(reply: FastifyReply, status: number, value: unknown): FastifyReply {
  const parts = frameParts(value);
  reply.code(status).type(CONTENT_TYPE);
  if (parts.length === 1) return reply.send(Buffer.from(parts[0]));
  reply.raw.once("finish", () => parts.forEach(returnChunk));
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return reply.header("content-length", size).send(Readable.from(parts));
}
