import {
  type Client,
  type CryptoOptions,
  connect,
  type KeySet,
  type Plan,
  type Question,
  type Report,
  type Request,
  type RunOptions,
} from "@blindrank/client-sdk";
import type { ServerOptions } from "@blindrank/eval-server";
import { readModels } from "./files.ts";
import { interruptible } from "./interrupt.ts";
import { warnIfLong } from "./long-job.ts";
import { note } from "./output.ts";
import { progressMeter } from "./progress.ts";
import { tuneV8 } from "./tuning.ts";
import { UsageError } from "./usage.ts";

export interface ConnectionFlags extends CryptoOptions {
  json?: boolean;
  server?: string;
  token?: string;
  threads?: number;
  kernels?: ServerOptions["kernels"];
  models?: string;
  model?: string;
}

/** A job that evaluates in less is over before other flags for V8 would pay. */
const SHORT_SECONDS = 0.5;

export function connectTo({ server = "", token, crypto }: ConnectionFlags, keys?: KeySet): Promise<Client> {
  return connect({ url: server, token: token || undefined, keys, crypto });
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
      if (flags[flag] !== undefined) note(`--${flag} has no effect on the server, which chooses its own.`);
    }
    return work(await connectTo(flags));
  }
  const models = await readModels(flags.models);
  if (models && flags.model !== undefined && !Object.hasOwn(models, flags.model)) {
    const names = JSON.stringify(Object.keys(models));
    throw new UsageError(`The file has no model ${JSON.stringify(flags.model)}. Pass --model with one of ${names}.`);
  }
  const { startServer } = await import("@blindrank/eval-server");

  // The server has a temporary folder from its start to its close.
  return interruptible(async () => {
    const server = await startServer({
      port: 0,
      threads: flags.threads,
      kernels: flags.kernels,
      models,
      maxJobSeconds: Number.MAX_VALUE,
    });
    try {
      return await work(await connect({ url: server.url, token: server.token, crypto: flags.crypto }));
    } finally {
      await server.close();
    }
  });
}

/** Warns of a long job, shows progress, and cancels the job on Ctrl-C. */
export function watched<Result>(work: (options: RunOptions) => Promise<Result>, request?: Request): Promise<Result> {
  return interruptible((signal) => {
    const meter = progressMeter();
    const onPlan = (plan: Plan): void => {
      if (plan.seconds > SHORT_SECONDS) tuneV8();
      warnIfLong(meter.say, plan, request);
    };
    return work({ signal, onPlan, onProgress: meter.update }).finally(meter.stop);
  });
}

export function ask<Answer>(flags: ConnectionFlags, question: Question<Answer>): Promise<Report<Answer>> {
  return withClient(flags, (client) => watched((options) => client.run(question, options), question.request));
}
