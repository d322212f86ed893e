import type { Command } from "commander";
import { needs, offers } from "./facts.ts";

export function commandFacts(command: Command, place: string = command.name()): string[] {
  const facts = [offers(place, "itself"), ...command.aliases().map((alias) => offers(place, `the alias ${alias}`))];
  const addChoices = (name: string, choices: readonly string[] | undefined): void => {
    for (const choice of choices ?? ["any value"]) facts.push(offers(place, `${name} ${choice}`));
  };
  for (const [index, { required, argChoices }] of command.registeredArguments.entries()) {
    addChoices(`argument ${index + 1} with`, argChoices);
    if (required) facts.push(needs(place, `argument ${index + 1}`));
  }
  for (const { long, short, required, optional, mandatory, argChoices, envVar, defaultValue } of command.options) {
    if (required || optional) addChoices(`${long} with`, argChoices);
    if (!required) facts.push(offers(place, `${long}`));
    for (const other of [short, envVar]) if (other) facts.push(offers(place, `${other} for ${long}`));
    if (defaultValue !== undefined) facts.push(offers(place, `${long} ${JSON.stringify(defaultValue)} by default`));
    if (mandatory) facts.push(needs(place, `${long}`));
  }
  return [...facts, ...command.commands.flatMap((child) => commandFacts(child, `${place} ${child.name()}`))];
}
