// Installs and builds when that is needed. It writes to stderr only, so that stdout stays the command's own.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const GENERATED = new Set(["node_modules", "dist", ".turbo", "wasm-binary.ts"]);

function workspaces() {
  const members = (parent) => readdirSync(join(root, parent)).map((name) => join(parent, name));
  const folders = [...members("packages"), ...members("apps"), "bench"];
  return folders.filter((folder) => existsSync(join(root, folder, "package.json")));
}

function sources(folder) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !GENERATED.has(name) && !/\.(test\.ts|md)$/.test(name))
    .flatMap((entry) => (entry.isDirectory() ? sources(join(folder, entry.name)) : [join(folder, entry.name)]));
}

function fingerprint(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest("hex");
}

/** Runs `command` unless it has already succeeded on these very files. */
function refresh(step, command, files, intact) {
  const stamp = join(root, "node_modules", `.blindrank-${step}`);
  const current = fingerprint(files);
  if (intact && existsSync(stamp) && readFileSync(stamp, "utf8") === current) return;
  console.error(`blindrank: ${step}…`);
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: "1", TURBO_NO_UPDATE_NOTIFIER: "1" };
  const { status } = spawnSync(command, { cwd: root, env, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) {
    console.error(`blindrank: \`${command}\` failed. Fix the error above and run the command again.`);
    process.exit(1);
  }
  writeFileSync(stamp, current);
}

refresh("installing", "npm ci --loglevel=error --include=dev --no-audit --no-fund", ["package-lock.json"], true);
refresh(
  "building",
  "npm exec --no -- turbo run build --output-logs=errors-only",
  ["tsconfig.base.json", ...workspaces().flatMap(sources)],
  workspaces().every((folder) => existsSync(join(root, folder, "dist"))),
);
