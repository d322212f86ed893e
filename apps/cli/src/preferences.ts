// The flags that say how a job is to be computed. None of them changes the answer.
import type { Preferences } from "@blindrank/client-sdk";
import type { Command } from "commander";

/** A method is free text: the server knows which it has, and lists those that can answer when it refuses one. */
export function addPreferenceFlags(command: Command): Command {
  return command.option(
    "--method <name>",
    "how the server computes: pairs (the paper's), counting or rounds (default: auto)",
  );
}

export function preferencesOf({ method }: Preferences): Preferences {
  return { method };
}
