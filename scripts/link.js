// The workspaces are on no registry. They travel in the root package at the paths that they have here, where nothing
// knows their names, so their built files name each other by path. In a checkout, both lead to the same module.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { root, shipped } from "./workspaces.js";

/** A name that only a workspace's manifest resolves, as tsc prints it in an import or in a search for a file. */
const WORKSPACE_NAME = /(?<=\b(?:from |import[ (]|import\.meta(?:\.url\))?\.resolve\()")@blindrank\/[^"]+/g;

function pathTo(name, file) {
  const path = relative(dirname(file), createRequire(file).resolve(name)).replaceAll("\\", "/");
  return path.startsWith(".") ? path : `./${path}`;
}

/** The text of a built file, with a path in place of each workspace's name. */
export function linked(text, file) {
  return text.replace(WORKSPACE_NAME, (name) => pathTo(name, file));
}

export function link() {
  for (const folder of shipped.map((workspace) => join(root, workspace, "dist"))) {
    const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(js|d\.ts)$/.test(name));
    for (const file of names.map((name) => join(folder, name))) {
      const text = readFileSync(file, "utf8");
      const byPath = linked(text, file);
      if (byPath !== text) writeFileSync(file, byPath);
    }
  }
}
