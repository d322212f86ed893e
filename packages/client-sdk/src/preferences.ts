import { type Preferences, preferencesSchema, validateOptions } from "@blindrank/shared-protocol";

/**
 * The options that say how a job is to be computed, as they go into a message. What is left to the planner is left
 * out, since a server from before a preference would refuse a request that names it.
 */
export function preferencesOf(options: Preferences): Preferences {
  const given = Object.entries(validateOptions(preferencesSchema, options));
  return Object.fromEntries(
    given.filter(([name, value]) => value !== undefined && !(name === "method" && value === "auto")),
  );
}
