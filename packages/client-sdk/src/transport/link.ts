// tRPC over HTTP with binary frames, in place of its JSON.
import {
  API_PATH,
  BlindrankError,
  CONTENT_TYPE,
  decodeFrame,
  encodeFrame,
  failureSchema,
  throwIfCancelled,
} from "@blindrank/shared-protocol";
import type { Router } from "@blindrank/shared-protocol/router";
import { createTRPCClient, type Operation, TRPCClientError, type TRPCLink } from "@trpc/client";
import { observable } from "@trpc/server/observable";

export interface Endpoint {
  readonly url: string | URL;
  readonly token?: string | undefined;
}

export type Api = ReturnType<typeof createTRPCClient<Router>>;

function baseOf(url: string | URL): URL {
  const base = URL.canParse(url) ? new URL(url) : undefined;
  if (!base || !["http:", "https:"].includes(base.protocol) || base.username || base.password) {
    throw new BlindrankError(
      "INVALID_INPUT",
      "The server's URL is not valid. Give one like http://127.0.0.1:8470, and the token apart from it.",
    );
  }
  return new URL(`${base.pathname.replace(/\/$/, "")}/${API_PATH}/`, base.origin);
}

function headersOf(token: string | undefined): Record<string, string> {
  if (token === undefined) return { "content-type": CONTENT_TYPE };
  if (typeof token !== "string" || !/^[\x21-\x7e]+$/.test(token)) {
    throw new BlindrankError("INVALID_INPUT", "The token is not valid. It must be printable ASCII, without spaces.");
  }
  return { "content-type": CONTENT_TYPE, authorization: `Bearer ${token}` };
}

async function post(base: URL, headers: Record<string, string>, { path, input, signal }: Operation): Promise<unknown> {
  let response: Response;
  let body: Uint8Array;
  try {
    response = await fetch(new URL(path, base), {
      method: "POST",
      headers,
      body: encodeFrame(input),
      signal,
      redirect: "error",
    });
    body = new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    throwIfCancelled(signal ?? undefined);
    throw new BlindrankError("UNREACHABLE", `Cannot reach ${base.origin}. Check the URL, and that the server runs.`, {
      cause,
    });
  }
  if (response.headers.get("content-type") !== CONTENT_TYPE) {
    const message = `${base.origin} answered with HTTP ${response.status}, and not as a blindrank server. Check the URL.`;
    throw new BlindrankError("UNREACHABLE", message);
  }
  const { data, error } = Object(decodeFrame(body));
  if (response.ok) return data;
  const { code, message } = failureSchema
    .catch({ code: "INTERNAL", message: `The server failed with HTTP ${response.status}.` })
    .parse(error);
  throw new BlindrankError(code, message);
}

export function createApi({ url, token }: Endpoint): Api {
  const [base, headers] = [baseOf(url), headersOf(token)];
  const link: TRPCLink<Router> =
    () =>
    ({ op }) =>
      observable((observer) => {
        post(base, headers, op).then(
          (data) => {
            observer.next({ result: { data } });
            observer.complete();
          },
          (error) => observer.error(TRPCClientError.from(error)),
        );
      });
  return createTRPCClient<Router>({ links: [link] });
}

/** tRPC wraps what a link throws. */
export function unwrap(error: unknown): unknown {
  return error instanceof TRPCClientError && error.cause instanceof BlindrankError ? error.cause : error;
}
