// Prints the path of a redis-server, after installing one if there is none. All else goes to stderr.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const cache = fileURLToPath(new URL("../node_modules/.cache/redis", import.meta.url));
const unpacked = join(cache, "redis-server");

const APT_INSTALL = ["apt-get", "install", "-y", "--no-install-recommends", "redis-server"];
/** For each package manager, ways to install, each a list of commands. */
const RECIPES = {
  "apt-get": [[APT_INSTALL], [["apt-get", "update"], APT_INSTALL]],
  dnf: [[["dnf", "install", "-y", "redis"]], [["dnf", "install", "-y", "valkey-compat-redis"]]],
  apk: [[["apk", "add", "--no-cache", "redis"]]],
  brew: [[["brew", "install", "redis"]]],
};

/** Debian's redis-server is a link to the program in redis-tools. */
const DEBIAN_PACKAGES = ["redis-server", "redis-tools"];

const LAUNCHER = `#!/bin/sh
root="\${0%/*}/root"
for folder in "$root"/usr/lib/*-linux-* "$root"/lib/*-linux-*; do
  LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
export LD_LIBRARY_PATH
exec "$root/usr/bin/redis-server" "$@"
`;

function succeeds([command, ...args], options = {}) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return spawnSync(command, args, { env, stdio: ["ignore", 2, 2], ...options }).status === 0;
}

function runs(program) {
  return succeeds([program, "--version"], { stdio: "ignore" });
}

function find() {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return [...folders.map((folder) => join(folder, "redis-server")), unpacked].find(runs);
}

function installWith(manager) {
  // Homebrew refuses to run as root.
  const prefix = manager === "brew" || process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  if (prefix.length > 0 && !succeeds([...prefix, "true"], { stdio: "ignore" })) return false;
  return RECIPES[manager].some((commands) => commands.every((command) => succeeds([...prefix, ...command])));
}

/** Needs no root: apt gets package lists of its own, and Redis and the libraries it lacks go into the cache. */
function unpack() {
  const [lists, downloads] = [join(cache, "apt", "lists"), join(cache, "apt", "downloads")];
  rmSync(cache, { recursive: true, force: true });
  for (const folder of [join(lists, "partial"), downloads]) mkdirSync(folder, { recursive: true });
  const own = ["-o", `Dir::State::Lists=${lists}`, "-o", `Dir::Cache=${join(cache, "apt")}`];
  // Its hooks may fail without root, though the lists have come.
  succeeds(["apt-get", ...own, "update"]);
  const { stdout } = spawnSync("apt-get", [...own, "--simulate", ...APT_INSTALL.slice(1)], { encoding: "utf8" });
  const lacking = [...stdout.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
  if (succeeds(["apt-get", ...own, "download", ...new Set([...DEBIAN_PACKAGES, ...lacking])], { cwd: downloads })) {
    const extract = (file) => succeeds(["dpkg", "-x", join(downloads, file), join(cache, "root")]);
    if (readdirSync(downloads).every(extract)) writeFileSync(unpacked, LAUNCHER, { mode: 0o755 });
  }
  rmSync(join(cache, "apt"), { recursive: true, force: true });
}

function install() {
  console.error("blindrank: installing redis-server…");
  const managers = Object.keys(RECIPES).filter(runs);
  if (!managers.some((manager) => installWith(manager) && find()) && managers.includes("apt-get")) unpack();
  const found = find();
  if (found) return found;
  const cause =
    managers.length > 0
      ? `${managers.join(" and ")} could not install it (this may need root, or the network)`
      : `none of ${Object.keys(RECIPES).join(", ")} is here to install it`;
  console.error(`blindrank: redis-server is missing, and ${cause}. Install Redis 6.2 or later, and put it on PATH.`);
  process.exit(1);
}

console.log(find() ?? install());
