import type { DeclaredFormat } from "@blindrank/client-sdk";
import { type ReadOptions, readLabels, readNumbers } from "@blindrank/tables";
import type { Command } from "commander";
import {
  addQueryFlags,
  addServerFlags,
  parseQueryNames,
  type QueryFlags,
  type QueryName,
  queriesOf,
} from "../arguments.ts";
import { addColumnFlags, addFormatFlags, announce, formatOf } from "../columns.ts";
import { type ConnectionFlags, connectTo, printAnswers, watched } from "../connection.ts";
import { readBytes, readOptionsOf } from "../files.ts";
import { addKeyFlags, type KeyFlags, openKeyFile, openOrCreateKeyFile } from "../key-file.ts";
import { megabytes, plain, print } from "../output.ts";

interface PutFlags extends ConnectionFlags, KeyFlags, ReadOptions, Partial<DeclaredFormat> {
  allow: QueryName[];
  name?: string;
}

async function put(file: string, flags: PutFlags): Promise<void> {
  const { allow, name } = flags;
  const format = formatOf(flags);
  const read = allow.includes("mode") ? readLabels : readNumbers;
  const cells = announce<string | number>(read(await readBytes(file), readOptionsOf(flags)));
  const { datasets } = await connectTo(flags, await openOrCreateKeyFile(flags));
  const id = await watched((options) => datasets.put(cells, { ...options, allow, name, format }));
  print(flags.json ? JSON.stringify({ id }) : id);
}

async function query(id: string, names: QueryName[], flags: ConnectionFlags & KeyFlags & QueryFlags): Promise<void> {
  const queries = queriesOf(names, flags);
  const { datasets } = await connectTo(flags, await openKeyFile(flags));
  printAnswers(flags, names, await watched((options) => datasets.run(id, queries, options)));
}

async function list(flags: ConnectionFlags): Promise<void> {
  const datasets = await (await connectTo(flags)).datasets.list();
  if (flags.json) print(JSON.stringify(datasets));
  for (const { id, length, allow, bytes, name = "" } of flags.json ? [] : datasets) {
    print([id, `${length} values`, allow.join(","), megabytes(bytes), plain(name)].join("\t"));
  }
}

export function addDatasetCommands(program: Command): void {
  const group = program.command("dataset").description("columns that are uploaded once, encrypted, and queried later");
  const command = (usage: string, description: string): Command =>
    addServerFlags(group.command(usage).description(description));
  addKeyFlags(
    addFormatFlags(addColumnFlags(command("put", "upload a column, and print its id"))),
    "the key file, which is made if there is none",
  )
    .requiredOption(
      "--allow <queries>",
      "the queries that the server will run on it, such as median,rank",
      parseQueryNames,
    )
    .option("--name <text>", "shown in the list; not secret")
    .action(put);
  addKeyFlags(addQueryFlags(command("query <id>", "ask a dataset")))
    .argument("<query>", "one query, or several with commas", parseQueryNames)
    .action(query);
  command("list", "the datasets of this token").action(list);
  command("delete <id>", "delete a dataset").action(async (id: string, flags: ConnectionFlags) =>
    (await connectTo(flags)).datasets.delete(id),
  );
}
