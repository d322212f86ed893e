// Runs the fuzz tests at length: npm run fuzz -- [--times N] [--seed S] [-t PATTERN]
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const text = (fallback, short) => ({ type: "string", default: fallback, ...(short && { short }) });
const options = { times: text("50"), seed: text(String(randomInt(2 ** 31))), test: text(".", "t") };
const { times, seed, test } = parseArgs({ options }).values;
if (!/^[1-9]\d*$/.test(times) || !/^\d+$/.test(seed)) {
  console.error("blindrank: --times and --seed take whole numbers, such as --times 50 --seed 7.");
  process.exit(2);
}

console.error(`blindrank: fuzzing. To repeat this run: npm run fuzz -- --times ${times} --seed ${seed}`);
const vitest = ["node_modules/vitest/vitest.mjs", "run", "e2e/fuzz-", "--testTimeout=0", "-t", test];
const { status } = spawnSync(process.execPath, vitest, {
  cwd: fileURLToPath(new URL("..", import.meta.url)),
  env: { ...process.env, BLINDRANK_FUZZ_TIMES: times, SEED: seed },
  stdio: "inherit",
});
process.exit(status ?? 1);
