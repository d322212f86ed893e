// npm's `prepare`, the one script that runs before a clone of a git URL is packed. npm also runs it after each
// `npm ci` or `npm install` in a checkout, where the build waits until it is needed.
import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { build, install } from "./steps.js";
import { root } from "./workspaces.js";

const project = process.env.npm_config_local_prefix ?? root;

if (!existsSync(project) || realpathSync(project) !== realpathSync(root)) {
  // npm has installed the tools in its clone, but not in a folder that it only links to.
  if (!existsSync(join(root, "node_modules", "turbo"))) install();
  build();
}
