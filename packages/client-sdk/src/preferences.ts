import { type Preferences, preferencesSchema, validateOptions } from "@blindrank/shared-protocol";

/** What a request means by saying nothing. */
const UNSAID: Readonly<Record<string, string>> = { method: "auto", refresh: "never" };

/**
 * The options that say how a job is to be computed, as they go into a message. What is left to the planner is left
 * out, since a server from before a preference would refuse a request that names it.
 */
export function preferencesOf(options: Preferences): Preferences {
  const given = Object.entries(validateOptions(preferencesSchema, options));
  return Object.fromEntries(given.filter(([name, value]) => value !== undefined && value !== UNSAID[name]));
}

/** The client's own methods stay for the whole job, so they allow refreshes unless they are told not to. */
export function attended<Options extends Preferences>(options: Options): Options {
  return { ...options, refresh: options.refresh ?? "auto" };
}
