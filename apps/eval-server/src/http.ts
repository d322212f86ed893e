// tRPC over HTTP with binary frames, in place of its JSON.
import { createHash, timingSafeEqual } from "node:crypto";
import {
  API_PATH,
  BlindrankError,
  CHUNK_BYTES,
  CONTENT_TYPE,
  decodeFrame,
  describeIssue,
  type ErrorCode,
  encodeFrame,
  type Service,
} from "@blindrank/shared-protocol";
import { router } from "@blindrank/shared-protocol/router";
import { type AnyTRPCProcedure, callTRPCProcedure, TRPCError } from "@trpc/server";
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from "fastify";
import { failureOf } from "./failure.ts";

/** One chunk and its header. */
const MAX_BODY_BYTES = CHUNK_BYTES + 2 ** 19;
const REQUEST_TIMEOUT_MS = 5 * 60_000;

const STATUS: Partial<Record<ErrorCode, number>> = {
  UNAUTHORIZED: 401,
  NOT_FOUND: 404,
  TOO_LARGE: 413,
  INTERNAL: 500,
  BUSY: 503,
};

function send(reply: FastifyReply, status: number, value: unknown): FastifyReply {
  return reply
    .code(status)
    .type(CONTENT_TYPE)
    .send(Buffer.from(encodeFrame(value).buffer));
}

/** Compares hashes, so that the time taken tells neither the token nor its length. */
function authorise(header: string | undefined, token: string): void {
  const [given, wanted] = [/^Bearer +(.*)$/i.exec(header ?? "")?.[1] ?? "", token].map((text) =>
    createHash("sha256").update(text).digest(),
  );
  if (timingSafeEqual(given, wanted)) return;
  const fault = header === undefined ? "This server needs a token" : "The token is wrong";
  throw new BlindrankError("UNAUTHORIZED", `${fault}. Pass the one that the server was started with.`);
}

function noSuchRoute(): BlindrankError {
  return new BlindrankError("NOT_FOUND", `No such route. Check the server's URL; routes are POST /${API_PATH}/NAME.`);
}

/** Gives the errors of tRPC and Fastify a code and a cure. */
function translate(error: unknown): unknown {
  if (error instanceof TRPCError) {
    if (error.code !== "BAD_REQUEST" || !error.cause || !("issues" in error.cause)) return error.cause ?? error;
    return new BlindrankError(
      "INVALID_MESSAGE",
      `The message is not valid (${describeIssue(error.cause as never)}). Correct it.`,
    );
  }
  const { statusCode = 500 } = error as FastifyError;
  if (statusCode === 413) {
    return new BlindrankError(
      "TOO_LARGE",
      `The message is over ${MAX_BODY_BYTES} bytes. Send blobs in chunks of ${CHUNK_BYTES}.`,
    );
  }
  return statusCode < 500
    ? new BlindrankError("INVALID_MESSAGE", `The body is not a frame. Send one, as ${CONTENT_TYPE}.`)
    : error;
}

export function createApp(service: Service, token: string, onError: (error: unknown) => void): FastifyInstance {
  const refuse = (error: unknown, reply: FastifyReply): FastifyReply => {
    const failure = failureOf(translate(error), onError);
    return send(reply, STATUS[failure.code] ?? 400, { error: failure });
  };
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: true,
    // A path that cannot be decoded never reaches the error handler.
    frameworkErrors: (_error, _request, reply) => refuse(noSuchRoute(), reply),
  });
  const procedures = new Map(Object.entries(router._def.procedures as unknown as Record<string, AnyTRPCProcedure>));

  // This runs before the body is read, so a stranger's upload is never taken in.
  app.addHook("onRequest", async (request) => authorise(request.headers.authorization, token));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(CONTENT_TYPE, { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  app.setNotFoundHandler(() => Promise.reject(noSuchRoute()));
  app.setErrorHandler((error, _request, reply) => refuse(error, reply));

  app.post<{ Params: { path: string }; Body: Buffer | undefined }>(
    `/${API_PATH}/:path`,
    async ({ params: { path }, body }, reply) => {
      const type = procedures.get(path)?._def.type;
      if (!type) throw noSuchRoute();
      const input = decodeFrame(body ?? new Uint8Array());
      const call = {
        router,
        path,
        type,
        ctx: service,
        getRawInput: async () => input,
        signal: undefined,
        batchIndex: 0,
      };
      return send(reply, 200, { data: await callTRPCProcedure(call) });
    },
  );
  return app;
}
