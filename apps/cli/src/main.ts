import { readFileSync } from "node:fs";
import { BlindrankError, type ErrorCode } from "@blindrank/client-sdk";
import { TableError } from "@blindrank/tables";
import { Command, CommanderError } from "commander";
import { UsageError } from "./arguments.ts";
import { addCollectionCommands } from "./commands/collection.ts";
import { addDatasetCommands } from "./commands/dataset.ts";
import { runExample } from "./commands/example.ts";
import { addKeyCommands } from "./commands/key.ts";
import { addPlanCommand } from "./commands/plan.ts";
import { addQueryCommands } from "./commands/query.ts";
import { addScoreCommand } from "./commands/score.ts";
import { addServeCommand, addWorkerCommand } from "./commands/serve.ts";
import { addTokenCommands } from "./commands/token.ts";
import { addExamples } from "./help.ts";
import { note, plain } from "./output.ts";

const [SUCCESS, FAILURE, BAD_USAGE] = [0, 1, 2];
const USER_FAULTS: readonly ErrorCode[] = ["INVALID_INPUT", "VALUE_OUT_OF_RANGE", "TOO_LARGE"];
/** The server and the SDK know nothing of flags. */
const HINTS: Partial<Record<ErrorCode, string>> = { UNAUTHORIZED: " Use --token, or set BLINDRANK_TOKEN." };

export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  const program = new Command("blindrank")
    .description(
      "Ranks, sorts and takes order statistics of numbers that the server never sees.\nWithout arguments, it runs an example.",
    )
    .version(version)
    .showHelpAfterError("Add --help to see what is possible.")
    .exitOverride();
  for (const add of [
    addQueryCommands,
    addScoreCommand,
    addPlanCommand,
    addDatasetCommands,
    addCollectionCommands,
    addKeyCommands,
    addServeCommand,
    addWorkerCommand,
    addTokenCommands,
  ])
    add(program);
  addExamples(program);
  return program;
}

export function exitCodeOf(code: ErrorCode): number {
  return USER_FAULTS.includes(code) ? BAD_USAGE : FAILURE;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? SUCCESS : BAD_USAGE;
  // The system's refusals, such as a full disk, are no fault of the code.
  if (error instanceof Error && "syscall" in error) {
    note(`blindrank: ${plain(error.message)}`);
    return FAILURE;
  }
  if (!(error instanceof UsageError || error instanceof TableError || error instanceof BlindrankError)) throw error;
  const hint = error instanceof BlindrankError ? HINTS[error.code] : undefined;
  note(`blindrank: ${plain(error.message)}${hint ?? ""}`);
  return error instanceof BlindrankError ? exitCodeOf(error.code) : BAD_USAGE;
}

/** Gives the exit code. */
export async function main(args: readonly string[]): Promise<number> {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    const code = report(error);
    // This may come before or after the command's own exit code is set.
    process.once("exit", () => process.exit(code));
  });
  // A closed terminal must not stop the tidying up.
  process.stderr.on("error", () => {});
  try {
    await (args.length === 0 ? runExample() : createProgram().parseAsync(args, { from: "user" }));
    return SUCCESS;
  } catch (error) {
    return report(error);
  }
}
