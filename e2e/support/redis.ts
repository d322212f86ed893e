// A real Redis of a test's own, which keeps nothing on disk.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import type { Redis } from "ioredis";
import { onTestFinished, vi } from "vitest";
import { ROOT } from "./processes.ts";

export interface RedisServer {
  readonly url: string;
  /** Kills it, and starts an empty one on the same port. */
  restart(): Promise<void>;
}

/** A port on which nothing listens. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

function launch(program: string, port: number): Promise<ChildProcess> {
  const args = ["--port", String(port), "--bind", "127.0.0.1", "--save", "", "--dbfilename", `none-${port}.rdb`];
  const child = spawn(program, args, { cwd: tmpdir() });
  onTestFinished(() => void child.kill("SIGKILL"));
  return new Promise((resolve, reject) => {
    let output = "";
    child.stdout.on("data", (text) => {
      output += text;
      if (output.includes("Ready to accept connections")) resolve(child);
    });
    child.on("error", reject).on("close", () => reject(new Error(`Redis did not start: ${output}`)));
  });
}

/** It is killed when the test ends. */
export async function startRedis(): Promise<RedisServer> {
  const program = execFileSync(process.execPath, ["scripts/redis.js"], { cwd: ROOT, encoding: "utf8" }).trim();
  const port = await freePort();
  let child = await launch(program, port);
  return {
    url: `redis://127.0.0.1:${port}`,
    async restart() {
      child.kill("SIGKILL");
      await once(child, "close");
      child = await launch(program, port);
    },
  };
}

/** The first ticket that waits for a worker. The time limit guards against hangs only. */
export function firstTicket(redis: Redis): Promise<{ task: string; token: string }> {
  const look = async (): Promise<never> => {
    const [id] = await redis.lrange("bull:blindrank-tasks:wait", 0, 0);
    const text = await redis.hget(`bull:blindrank-tasks:${id}`, "data");
    if (!text) throw new Error("No task waits.");
    return JSON.parse(text) as never;
  };
  return vi.waitFor(look, { timeout: 120_000, interval: 20 });
}
