import type { Command } from "commander";
import { addEngineFlags, parseWhole, tokenOption } from "../arguments.ts";
import { readModels } from "../files.ts";
import { note, print } from "../output.ts";

const MEGABYTE = 1e6;

interface Flags {
  port?: number;
  host?: string;
  token?: string;
  threads?: number;
  models?: string;
  storage?: number;
  memory?: number;
}

async function run({ port, host, token, threads, models, storage, memory }: Flags): Promise<void> {
  const { startServer } = await import("@blindrank/eval-server");
  const server = await startServer({
    port,
    host,
    token: token || undefined,
    threads,
    storageBytes: storage && storage * MEGABYTE,
    memoryBytes: memory && memory * MEGABYTE,
    models: await readModels(models),
  });
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  print(server.url);
  if (!token) note(`Clients need this token: ${server.token}`);
  note(`Listening on ${server.url}. Stop with Ctrl-C.`);
  await stopped;
  await server.close();
}

export function addServeCommand(program: Command): void {
  const command = program
    .command("serve")
    .description("run an evaluation server, and print its URL")
    .option("--port <port>", "0 takes any free one (default: 8470)", parseWhole(0))
    .option("--host <host>", "the address to listen on (default: 127.0.0.1)")
    .addOption(tokenOption("the bearer token that clients must send (default: a new one, printed)"))
    .option("--models <file>", "a JSON file of models that clients may use")
    .option("--storage <megabytes>", "memory for uploaded keys and ciphertexts (default: 2147)", parseWhole(1))
    .option("--memory <megabytes>", "memory for the job that runs (default: 2147)", parseWhole(1));
  addEngineFlags(command).action(run);
}
