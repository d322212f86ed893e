// A plan follows from its request alone. These are on record, so that no change alters one unnoticed.
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { recordOf } from "./support/plan-record.ts";

const RECORD = new URL("plans.jsonl", import.meta.url);
const CURE =
  "If the change is meant, and the benchmark is no slower, run `npm run record:plans` and say why in the commit";

test("requests of every kind get the plans that are on record", async () => {
  const recorded = readFileSync(RECORD, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const current = [];
  for (const [subject] of recorded) current.push([subject, await recordOf(subject)]);
  // biome-ignore lint/suspicious/noUndeclaredEnvVars: it is the --mode of vitest, which turbo never runs.
  if (import.meta.env.MODE === "record")
    writeFileSync(RECORD, current.map((entry) => `${JSON.stringify(entry)}\n`).join(""));
  else expect(current, CURE).toEqual(recorded);
});
