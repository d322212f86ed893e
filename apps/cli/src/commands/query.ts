import { type DeclaredFormat, prepare, prepareBatch, prepareMode } from "@blindrank/client-sdk";
import { type Column, type ReadOptions, readLabels, readNumbers } from "@blindrank/tables";
import type { Command } from "commander";
import {
  addConnectionFlags,
  addQueryFlags,
  parseNumber,
  parseQueryNames,
  parseWhole,
  QUERIES,
  type QueryFlags,
  type QueryName,
  queriesOf,
  UsageError,
} from "../arguments.ts";
import { answer, type ConnectionFlags } from "../connection.ts";
import { addFileFlags, readBytes, readOptionsOf } from "../files.ts";
import { inline, lines, note, plain } from "../output.ts";

interface Flags extends QueryFlags, ConnectionFlags, ReadOptions, Partial<DeclaredFormat> {
  window?: number;
  categories?: string;
}

const FILE = 'a CSV file or other delimited text, or "-" for standard input';

function formatOf({ min, max, step }: Flags): DeclaredFormat | undefined {
  if (min !== undefined && max !== undefined && step !== undefined) return { min, max, step };
  if ((min ?? max ?? step) === undefined) return undefined;
  throw new UsageError("--min, --max and --step go together. Give all three, or none.");
}

/** Says what was read, since the column and the header may have been guessed. */
function announce<Cell>({ name, cells }: Column<Cell>): (Cell | null)[] {
  const empty = cells.filter((cell) => cell === null).length;
  const column = name === undefined ? "" : ` of column "${plain(name)}"`;
  const values = cells.length - empty;
  note(`Read ${values} value${values === 1 ? "" : "s"}${column}${empty > 0 ? `, and left out ${empty} empty` : ""}.`);
  return cells;
}

function windowsOf(cells: readonly (number | null)[], size: number): (number | null)[][] {
  if (cells.length % size !== 0) {
    throw new UsageError(
      `${cells.length} rows do not divide into windows of ${size}. Choose a --window that divides them.`,
    );
  }
  const gap = cells.indexOf(null);
  if (gap >= 0) {
    throw new UsageError(`Data row ${gap + 1} is empty, and --window needs a value in every row. Fill it in.`);
  }
  return Array.from({ length: cells.length / size }, (_, i) => cells.slice(i * size, (i + 1) * size));
}

async function runNumbers(names: readonly QueryName[], file: string, flags: Flags): Promise<void> {
  if (names.includes("mode")) {
    throw new UsageError(
      "mode reads categories, and the other queries read numbers. Run it alone: blindrank mode FILE.",
    );
  }
  const queries = queriesOf(names, flags);
  const options = { format: formatOf(flags) };
  const cells = announce(readNumbers(await readBytes(file), readOptionsOf(flags)));
  if (flags.window !== undefined) {
    return answer(flags, prepareBatch(windowsOf(cells, flags.window), queries[0], options), (all) => all, lines);
  }
  const question = prepare(cells, queries, options);
  if (names.length === 1) return answer(flags, question, ([only]) => only, lines);
  const byName = (answers: readonly unknown[]): Record<string, unknown> =>
    Object.fromEntries(names.map((name, i) => [name, answers[i]]));
  return answer(flags, question, byName, (result) =>
    names.map((name) => `${name}: ${inline(result[name])}`).join("\n"),
  );
}

async function runMode(file: string, flags: Flags): Promise<void> {
  const labels = announce(readLabels(await readBytes(file), readOptionsOf(flags)));
  const categories = flags.categories?.split(",").map((category) => category.trim());
  const stray = categories && labels.find((label) => label !== null && !categories.includes(label));
  if (stray) throw new UsageError(`The label ${JSON.stringify(stray)} is not in --categories. Add it to the list.`);
  await answer(flags, prepareMode(labels, { categories }), (label) => label, lines);
}

function addColumnFlags(command: Command): Command {
  return addFileFlags(
    command.argument("<file>", FILE).option("--column <name>", "the column, by name or by number from 1"),
  );
}

function addFormatFlags(command: Command): Command {
  return command
    .option("--min <a>", "with --max and --step, declares the values' format", parseNumber)
    .option("--max <b>", "the largest value that the format allows", parseNumber)
    .option("--step <s>", "the distance between the format's values", parseNumber);
}

export function addQueryCommands(program: Command): void {
  for (const [name, description] of Object.entries(QUERIES) as [QueryName, string][]) {
    const command = addQueryFlags(addColumnFlags(program.command(name).description(description)), [name]);
    if (name === "mode") {
      command
        .option("--categories <a,b,…>", "the list that settles a tie (default: in order of appearance)")
        .action(runMode);
    } else {
      addFormatFlags(command)
        .option("--window <n>", "answer for each run of n rows, all in one batch", parseWhole(1))
        .action((file: string, flags: Flags) => runNumbers([name], file, flags));
    }
    addConnectionFlags(command);
  }
  const several = program
    .command("query")
    .description("several queries that share one ranking")
    .argument("<queries>", "such as min,median,max", parseQueryNames);
  addConnectionFlags(addFormatFlags(addQueryFlags(addColumnFlags(several)))).action(runNumbers);
}
