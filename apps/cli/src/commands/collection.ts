import {
  type Collection,
  type CryptoOptions,
  type DeclaredFormat,
  openCollection,
  type Query,
} from "@blindrank/client-sdk";
import { QUERIES, type QueryType } from "@blindrank/shared-protocol";
import type { Command } from "commander";
import { layOutAnswers } from "../answers.ts";
import {
  addCryptoFlag,
  addQueryFlags,
  addServerFlags,
  givenFlags,
  parseNumber,
  parseQueryNames,
  parseWhole,
  type QueryFlags,
  queriesOf,
} from "../arguments.ts";
import { type ConnectionFlags, connectTo, watched } from "../connection.ts";
import { addKeyFlags, type KeyFlags, openKeyFile, openOrCreateKeyFile } from "../key-file.ts";
import { note, plain, print } from "../output.ts";
import { addOutputFlag, printResult, type ResultFlags } from "../results.ts";

interface CreateFlags extends ConnectionFlags, KeyFlags, QueryFlags, DeclaredFormat {
  capacity: number;
  minimum?: number;
  allow: QueryType[];
  title?: string;
}

interface SubmitFlags extends CryptoOptions {
  label?: string;
  receipt?: string;
  json?: boolean;
}

/** As it would be typed. */
function spell({ type, ...options }: Query): string {
  const flags = Object.entries(options).map(([name, value]) =>
    value === false ? "" : value === true ? ` --${name}` : ` --${name} ${value}`,
  );
  return type + flags.join("");
}

function describe({ title, format, capacity, minimum, allow }: Collection["rules"]): string {
  return [
    // With a prefix, so that a title cannot pass for one of the rules.
    ...(title === undefined ? [] : [`Title: ${plain(title)}`]),
    `Values: from ${format.min} to ${format.max}, in steps of ${format.step}`,
    `Entries: at least ${minimum} before any answer, and at most ${capacity}`,
    `The organiser can learn: ${allow.map(spell).join("; ")}`,
  ].join("\n");
}

async function create(flags: CreateFlags): Promise<void> {
  const { min, max, step, capacity, minimum, title } = flags;
  const allow = queriesOf(flags.allow, flags);
  const { collections } = await connectTo(flags, await openOrCreateKeyFile(flags));
  const created = await collections.create({ format: { min, max, step }, capacity, minimum, allow, title });
  print(flags.json ? JSON.stringify(created) : created.link);
  note("Send this link to the contributors, and keep it: the server cannot give it again.");
}

async function show(link: string, { json }: SubmitFlags): Promise<void> {
  const collection = await openCollection(link);
  const { id, rules } = collection;
  const { entries, closed } = await collection.status();
  print(
    json
      ? JSON.stringify({ id, rules, entries, closed })
      : `${describe(rules)}\nIt is ${closed ? "closed" : "open"}, with ${entries} so far.`,
  );
}

async function submit(link: string, value: number, { label, receipt, json, crypto }: SubmitFlags): Promise<void> {
  const collection = await openCollection(link, { crypto });
  note(describe(collection.rules));
  const sent = await (receipt === undefined
    ? collection.submit(value, { label })
    : collection.replace(receipt, value, { label }));
  print(json ? JSON.stringify(sent) : sent.receipt);
  note(`Your entry is ${sent.entry}. Keep the receipt to replace or withdraw it.`);
}

/** Without flags, a name stands for the query of that type that the collection allows. */
function askedOf({ rules }: Collection, names: readonly QueryType[], flags: QueryFlags): Query[] {
  if (givenFlags(flags).length > 0) return queriesOf(names, flags);
  return names.map((name) => rules.allow.find(({ type }) => type === name) ?? queriesOf([name], flags)[0]);
}

async function query(link: string, names: QueryType[], flags: ResultFlags & KeyFlags & QueryFlags): Promise<void> {
  const keys = await openKeyFile(flags);
  const collection = await openCollection(link);
  const queries = askedOf(collection, names, flags);
  const report = await watched((options) => collection.run(keys, queries, options));
  const entries = await collection.entries(keys);
  await printResult(flags, report, layOutAnswers(queries, report.result, {}), { entries });
  names.forEach((name, i) => {
    const entry = QUERIES[name].gives === "position" && entries[report.result[i] as number];
    if (entry)
      note(`${name} is entry ${plain(entry.id)}${entry.label === undefined ? "" : `, "${plain(entry.label)}"`}.`);
  });
}

async function listEntries(link: string, flags: ConnectionFlags & KeyFlags): Promise<void> {
  const entries = await (await openCollection(link)).entries(await openKeyFile(flags));
  if (flags.json) print(JSON.stringify(entries));
  else
    for (const [position, { id, label = "" }] of entries.entries())
      print([position, plain(id), plain(label)].join("\t"));
}

async function list(flags: ConnectionFlags): Promise<void> {
  const collections = await (await connectTo(flags)).collections.list();
  if (flags.json) print(JSON.stringify(collections));
  for (const { id, entries, closed, rules } of flags.json ? [] : collections) {
    print([id, `${entries} of ${rules.capacity}`, closed ? "closed" : "open", plain(rules.title ?? "")].join("\t"));
  }
}

export function addCollectionCommands(program: Command): void {
  const group = program
    .command("collection")
    .description("values from many people, of which one is given the allowed answers");
  const command = (usage: string, description: string): Command => group.command(usage).description(description);
  const byLink = (name: string, description: string): Command =>
    command(`${name} <link>`, description).option("--json", "print one JSON value");

  addKeyFlags(
    addQueryFlags(addServerFlags(command("create", "make a collection, and print its invitation link"))),
    "the key file, which is made if there is none",
  )
    .requiredOption("--min <a>", "the smallest value", parseNumber)
    .requiredOption("--max <b>", "the largest value", parseNumber)
    .requiredOption("--step <s>", "the distance between values", parseNumber)
    .requiredOption("--capacity <n>", "the most entries", parseWhole(1))
    .requiredOption(
      "--allow <queries>",
      "the only answers, fixed by --k, --q, --ties and --descending",
      parseQueryNames,
    )
    .option("--minimum <n>", "the fewest entries that get an answer (default: 3)", parseWhole(1))
    .option("--title <text>", "shown to contributors")
    .action(create);
  byLink("show", "a collection's rules and state").action(show);
  addCryptoFlag(byLink("submit", "encrypt and send one value, and print its receipt"))
    .argument("<value>", "your number", parseNumber)
    .option("--label <text>", "shown to the organiser; not secret")
    .option("--receipt <receipt>", "replace that entry")
    .action(submit);
  command("withdraw <link> <receipt>", "take an entry back").action(async (link: string, receipt: string) =>
    (await openCollection(link)).withdraw(receipt),
  );
  addOutputFlag(addKeyFlags(addQueryFlags(byLink("query", "close the collection for good, and get an allowed answer"))))
    .argument("<query>", "one query, or several with commas", parseQueryNames)
    .action(query);
  addKeyFlags(byLink("entries", "each entry's position, id and label")).action(listEntries);
  addServerFlags(command("list", "the collections of this token")).action(list);
  addServerFlags(command("delete <id>", "delete a collection with all its entries")).action(
    async (id: string, flags: ConnectionFlags) => (await connectTo(flags)).collections.delete(id),
  );
}
