import { type Client, connect, type KeySet, type Question, type Report, type RunOptions } from "@blindrank/client-sdk";
import type { ServerOptions } from "@blindrank/eval-server";

import { UsageError } from "./arguments.ts";
import { readModels } from "./files.ts";
import { inline, lines, note, print, progressMeter, summary } from "./output.ts";

export interface ConnectionFlags {
  json?: boolean;
  server?: string;
  token?: string;
  threads?: number;
  kernels?: ServerOptions["kernels"];
  models?: string;
  model?: string;
}

export function connectTo({ server = "", token }: ConnectionFlags, keys?: KeySet): Promise<Client> {
  return connect({ url: server, token: token || undefined, keys });
}

/** Talks to the server that the flags name, or else to a real one that lives on loopback for this call. */
export async function withClient<Result>(
  flags: ConnectionFlags,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  if (flags.server !== undefined) {
    if (flags.models !== undefined)
      throw new UsageError("--models is for the server. Pass it to blindrank serve instead.");
    for (const flag of ["threads", "kernels"] as const) {
      if (flags[flag] !== undefined) note(`--${flag} has no effect here: the server chooses its own.`);
    }
    return work(await connectTo(flags));
  }
  const models = await readModels(flags.models);
  if (models && flags.model !== undefined && !Object.hasOwn(models, flags.model)) {
    const names = JSON.stringify(Object.keys(models));
    throw new UsageError(`The file has no model ${JSON.stringify(flags.model)}. Pass --model with one of ${names}.`);
  }
  const { startServer } = await import("@blindrank/eval-server");

  const server = await startServer({
    port: 0,
    threads: flags.threads,
    kernels: flags.kernels,
    models,
    maxJobSeconds: Number.MAX_VALUE,
  });
  try {
    return await work(await connect({ url: server.url, token: server.token }));
  } finally {
    await server.close();
  }
}

/** Shows progress, and cancels the job on Ctrl-C. */
export async function watched<Result>(work: (options: RunOptions) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  const meter = progressMeter();
  process.on("SIGINT", cancel).on("SIGTERM", cancel);
  try {
    return await work({ signal: controller.signal, onProgress: meter.update });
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
  const report = await withClient(flags, (client) => watched((options) => client.run(question, options)));
  printReport(flags, { ...report, result: shape(report.result) }, format);
}

export function printReport<Result>(
  { json }: ConnectionFlags,
  report: Report<Result>,
  format: (result: Result) => string,
): void {
  print(json ? JSON.stringify(report) : format(report.result));
  if (!json) note(summary(report));
}

/** One answer as it is, and several by the names of their queries. `extra` goes into the JSON. */
export function printAnswers(
  flags: ConnectionFlags,
  names: readonly string[],
  report: Report<readonly unknown[]>,
  extra: object = {},
): void {
  const answers = report.result;
  const result = names.length === 1 ? answers[0] : Object.fromEntries(names.map((name, i) => [name, answers[i]]));
  const text =
    names.length === 1 ? lines(answers[0]) : names.map((name, i) => `${name}: ${inline(answers[i])}`).join("\n");
  printReport(flags, { ...report, result, ...extra }, () => text);
}
