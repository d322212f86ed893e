import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const members = (parent) => readdirSync(join(root, parent)).map((name) => join(parent, name));

/** The folders, from the root, of the workspaces that travel in the root package. */
export const shipped = [...members("packages"), ...members("apps")].filter((folder) =>
  existsSync(join(root, folder, "package.json")),
);

export const workspaces = [...shipped, "bench"];
