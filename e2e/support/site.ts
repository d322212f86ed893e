// Static files on an origin of their own, under the strictest policy that the SDK promises to work with.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

const TYPES: Readonly<Record<string, string>> = { ".html": "text/html", ".js": "text/javascript" };

export interface Site {
  readonly origin: string;
  /** The Content Security Policy of every reply. */
  policy: string;
  /** Changes or delays a file on its way out. */
  edit?: (path: string, text: string) => string | Promise<string>;
  close(): void;
}

export function strictPolicy(server: string): string {
  return `default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self' ${server}`;
}

/** Serves a folder. `/` is an empty page. */
export async function startSite(folder: string): Promise<Site> {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "/", site.origin);
    response.setHeader("content-security-policy", site.policy);
    response.setHeader("content-type", TYPES[extname(pathname) || ".html"] ?? "text/plain");
    if (pathname === "/" || pathname === "/favicon.ico") return void response.end("<!doctype html>");
    const text = await readFile(join(folder, pathname), "utf8").catch(() => undefined);
    if (text === undefined) response.writeHead(404).end();
    else response.end((await site.edit?.(pathname, text)) ?? text);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const site: Site = {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    policy: strictPolicy(""),
    close: () => server.close().closeAllConnections(),
  };
  return site;
}
