import { type AddressInfo, isIPv6 } from "node:net";
import { Engine, type EngineOptions } from "@blindrank/server-engine";
import { BlindrankError, randomId, validate } from "@blindrank/shared-protocol";
import { z } from "zod";
import { createApp } from "./http.ts";
import { MemoryService } from "./service.ts";

export interface ServerOptions extends EngineOptions {
  /** 8470 by default; 0 takes any free port. */
  readonly port?: number;
  /** Loopback by default. */
  readonly host?: string;
  /** What clients must send as their bearer token. By default, a new random one. */
  readonly token?: string;
  /** Memory for uploaded keys and ciphertexts; 2 GiB by default. */
  readonly storageBytes?: number;
  /** Gets the server's own faults, which clients are not shown. By default they go to stderr. */
  readonly onError?: (error: unknown) => void;
}

export interface Server {
  readonly url: string;
  readonly token: string;
  /** Cancels the jobs under way. */
  close(): Promise<void>;
}

const optionsSchema = z.object({
  port: z.int().min(0).max(65_535).default(8470),
  host: z.string().min(1).default("127.0.0.1"),
  token: z
    .string()
    .regex(/^[\x21-\x7e]+$/, "expected printable ASCII, without spaces")
    .default(randomId),
  storageBytes: z
    .number()
    .positive()
    .default(2 ** 31),
});

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const complaint = (fault: string): string => `An option is not valid (${fault}). Correct it.`;
  const { port, host, token, storageBytes } = validate(optionsSchema, options, "INVALID_INPUT", complaint);
  const { onError = console.error } = options;
  const service = new MemoryService(new Engine(options), storageBytes, onError);
  const app = createApp(service, token, onError);
  const close = async (): Promise<void> => {
    await Promise.all([app.close(), service.close()]);
  };
  try {
    await app.listen({ port, host });
  } catch (cause) {
    await close();
    const reason = (cause as NodeJS.ErrnoException).code === "EADDRINUSE" ? "it is in use" : (cause as Error).message;
    throw new BlindrankError(
      "UNREACHABLE",
      `Cannot listen on ${host}, port ${port}: ${reason}. Choose another port or host.`,
      { cause },
    );
  }
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`,
    token,
    close,
  };
}
