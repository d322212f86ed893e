import { type Client, connect, type Question, type Report } from "@blindrank/client-sdk";

import { UsageError } from "./arguments.ts";
import { readModels } from "./files.ts";
import { note, print, progressMeter, summary } from "./output.ts";

export interface ConnectionFlags {
  json?: boolean;
  server?: string;
  token?: string;
  threads?: number;
  models?: string;
  model?: string;
}

/** Talks to the server that the flags name, or else to a real one that lives on loopback for this call. */
export async function withClient<Result>(
  flags: ConnectionFlags,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  if (flags.server !== undefined) {
    if (flags.models !== undefined)
      throw new UsageError("--models is for the server. Pass it to blindrank serve instead.");
    if (flags.threads !== undefined) note("--threads has no effect here: the server chooses its own.");
    return work(await connect({ url: flags.server, token: flags.token || undefined }));
  }
  const models = await readModels(flags.models);
  if (models && flags.model !== undefined && !Object.hasOwn(models, flags.model)) {
    const names = JSON.stringify(Object.keys(models));
    throw new UsageError(`The file has no model ${JSON.stringify(flags.model)}. Pass --model with one of ${names}.`);
  }
  const { startServer } = await import("@blindrank/eval-server");

  const server = await startServer({ port: 0, threads: flags.threads, models });
  try {
    return await work(await connect({ url: server.url, token: server.token }));
  } finally {
    await server.close();
  }
}

/** Shows progress, and cancels the job on Ctrl-C. */
export async function ask<Answer>(client: Client, question: Question<Answer>): Promise<Report<Answer>> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  const meter = progressMeter();
  process.on("SIGINT", cancel).on("SIGTERM", cancel);
  try {
    return await client.run(question, { signal: controller.signal, onProgress: meter.update });
  } finally {
    meter.stop();
    process.off("SIGINT", cancel).off("SIGTERM", cancel);
  }
}

/** Asks one question and prints its answer. `shape` picks what counts as the result. */
export async function answer<Answer, Result>(
  flags: ConnectionFlags,
  question: Question<Answer>,
  shape: (answer: Answer) => Result,
  format: (result: Result) => string,
): Promise<void> {
  const report = await withClient(flags, (client) => ask(client, question));
  const result = shape(report.result);
  print(flags.json ? JSON.stringify({ ...report, result }) : format(result));
  if (!flags.json) note(summary(report));
}
