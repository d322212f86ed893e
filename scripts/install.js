// Finds a program that the tests need, or installs it. All that it says goes to stderr.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const INSTALL = {
  "apt-get": ["install", "-y", "--no-install-recommends"],
  dnf: ["install", "-y"],
  apk: ["add", "--no-cache"],
  brew: ["install"],
};

const launcherOf = (path) => `#!/bin/sh
root="\${0%/*}/root"
for folder in "$root"/usr/lib/*-linux-* "$root"/usr/lib/*-linux-*/pulseaudio "$root"/lib/*-linux-*; do
  LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
export LD_LIBRARY_PATH
exec "$root${path}" "$@"
`;

export function succeeds([command, ...args], options = {}) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return spawnSync(command, args, { env, stdio: ["ignore", 2, 2], ...options }).status === 0;
}

export function runs(program) {
  return succeeds([program, "--version"], { stdio: "ignore" });
}

export function onPath(name) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name));
}

function installWith(manager, names) {
  // Homebrew refuses to run as root.
  const prefix = manager === "brew" || process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  if (prefix.length > 0 && !succeeds([...prefix, "true"], { stdio: "ignore" })) return false;
  const attempt = () => names.some((name) => succeeds([...prefix, manager, ...INSTALL[manager], name]));
  return attempt() || (manager === "apt-get" && succeeds([...prefix, manager, "update"]) && attempt());
}

/** Needs no root: apt gets package lists of its own, and the program and the libraries it lacks go into the cache. */
function unpack(cache, launcher, { packages, path }) {
  const [lists, downloads] = [join(cache, "apt", "lists"), join(cache, "apt", "downloads")];
  rmSync(cache, { recursive: true, force: true });
  for (const folder of [join(lists, "partial"), downloads]) mkdirSync(folder, { recursive: true });
  const own = ["-o", `Dir::State::Lists=${lists}`, "-o", `Dir::Cache=${join(cache, "apt")}`];
  // Its hooks may fail without root, though the lists have come.
  succeeds(["apt-get", ...own, "update"]);
  const simulation = [...own, "--simulate", ...INSTALL["apt-get"], ...packages];
  const { stdout } = spawnSync("apt-get", simulation, { encoding: "utf8" });
  const lacking = [...stdout.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
  if (succeeds(["apt-get", ...own, "download", ...new Set([...packages, ...lacking])], { cwd: downloads })) {
    const extract = (file) => succeeds(["dpkg", "-x", join(downloads, file), join(cache, "root")]);
    if (readdirSync(downloads).every(extract)) writeFileSync(launcher, launcherOf(path), { mode: 0o755 });
  }
  rmSync(join(cache, "apt"), { recursive: true, force: true });
}

/**
 * The first of `places` that runs, after installing if none does. `packages` has the names to try with each package
 * manager, and `debian` the packages to unpack without root, and the program's path in them.
 */
export function provide({ name, places, packages, debian, lastResort, cure }) {
  const cache = fileURLToPath(new URL(`../node_modules/.cache/${name}`, import.meta.url));
  const launcher = join(cache, name);
  const find = () => [...places, launcher].find(runs);
  let found = find();
  if (found) return found;

  console.error(`blindrank: installing ${name}…`);
  const managers = Object.keys(packages).filter(runs);
  const ways = [
    ...managers.map((manager) => () => installWith(manager, packages[manager])),
    managers.includes("apt-get") && (() => unpack(cache, launcher, debian)),
    lastResort,
  ];
  for (const way of ways.filter(Boolean)) {
    way();
    found = find();
    if (found) return found;
  }
  const cause =
    managers.length > 0
      ? `${managers.join(" and ")} could not install it (this may need root, or the network)`
      : `none of ${Object.keys(packages).join(", ")} is here to install it`;
  console.error(`blindrank: ${name} is missing, and ${cause}. ${cure}`);
  process.exit(1);
}
