import { prepareScores, type ScoreQuery } from "@blindrank/client-sdk";
import { type ReadOptions, readNumbers } from "@blindrank/tables";
import { Argument, type Command } from "commander";
import { addConnectionFlags, UsageError } from "../arguments.ts";
import { answer, type ConnectionFlags } from "../connection.ts";
import { addFileFlags, readBytes, readOptionsOf } from "../files.ts";
import { lines, plain } from "../output.ts";

interface Flags extends ConnectionFlags, ReadOptions {
  model: string;
  columns: string;
  descending?: boolean;
}

function samplesOf(bytes: Uint8Array, flags: Flags): number[][] {
  const names = flags.columns.split(",");
  const columns = names.map((column) => readNumbers(bytes, { ...readOptionsOf(flags), column }).cells);
  const featureOf = (row: number, feature: number): number => {
    const value = columns[feature][row];
    if (typeof value === "number") return value;
    throw new UsageError(
      `Data row ${row + 1} has no value for "${plain(names[feature])}". Fill it in, or remove the row.`,
    );
  };
  const rows = Math.max(...columns.map((cells) => cells.length));
  return Array.from({ length: rows }, (_, row) => names.map((_, feature) => featureOf(row, feature)));
}

async function run(type: ScoreQuery["type"], file: string, flags: Flags): Promise<void> {
  if (flags.descending && type !== "rank") throw new UsageError("--descending applies only to rank. Leave it out.");
  if (flags.server === undefined && flags.models === undefined) {
    throw new UsageError("A model lives on a server. Name one with --server, or give --models for this run.");
  }
  const query = type === "rank" ? { type, descending: flags.descending } : { type };
  await answer(flags, prepareScores(flags.model, samplesOf(await readBytes(file), flags), query), (all) => all, lines);
}

export function addScoreCommand(program: Command): void {
  const command = program
    .command("score")
    .description("for each row, ranks the scores that a server's model gives it")
    .addArgument(new Argument("<query>").choices(["rank", "argmin", "argmax"]))
    .argument("<file>", "one sample in each row")
    .requiredOption("--model <name>", "the model's name on the server")
    .requiredOption("--columns <a,b,…>", "the features, in the model's order")
    .option("--descending", "rank the highest score first")
    .option("--models <file>", "a JSON file of models, if there is no --server");
  addConnectionFlags(addFileFlags(command)).action(run);
}
