// A short query would spend half of its time on loading modules one by one, so the command comes in bundles.
import { fileURLToPath } from "node:url";
import { defineConfig, type Rolldown } from "tsdown";
import { linked } from "../../scripts/link.js";
import { notices } from "../../scripts/notices.js";

/** The native kernels are found from the place of their loader. */
const NATIVE = "@blindrank/ckks/native";
/** It is large, and seldom used. */
const SEAL = "../../../packages/client-sdk/dist/seal.js";
/** Node's own, one with a binary, and two that only a cluster needs. */
const NEVER_BUNDLED = /^(node:.*|libsql|bullmq|ioredis)$/;
const SCRIPT = fileURLToPath(new URL("dist/command.js", import.meta.url));
const LAZY = "\0lazy:";

/** A workspace's built files may already name others by paths that are wrong from here. The SDK's name none. */
function fileOf(workspace: string): string {
  const built = import.meta.resolve(workspace);
  return fileURLToPath(workspace.includes("client-sdk") ? built : built.replace(/\/dist\/([\w-]+)\.js$/, "/src/$1.ts"));
}

/** For servers. Of the libraries it takes only zod, for its hundred modules, so an update of any other reaches them. */
const ownCodeAndZod: Rolldown.Plugin = {
  name: "own-code-and-zod",
  resolveId(source, importer) {
    if (source === "./seal.js") return { id: SEAL, external: true };
    if (source.startsWith("@blindrank/") && source !== NATIVE) return fileOf(source);
    return !importer || /^(\.|\0|zod(\/|$))/.test(source) ? null : { id: source, external: true };
  },
};

/** The script that src/script.ts runs. It is one function, whose parameters stand in for what a module would have. */
const oneScript: Rolldown.Plugin = {
  name: "one-script",
  resolveId: {
    order: "pre",
    handler(source, importer) {
      if (source.startsWith("@blindrank/")) return fileOf(source);
      // Its other build loads its own files in a way that no bundler follows.
      if (source === "jsonc-parser") return this.resolve("jsonc-parser/lib/esm/main.js", importer);
      if (!NEVER_BUNDLED.test(source)) return null;
      // The bundler would load all of these at the start, but for a module in between.
      return importer?.startsWith(LAZY) ? { id: source, external: true } : `${LAZY}${source}`;
    },
  },
  load: (id) => (id.startsWith(LAZY) ? `module.exports = require("${id.slice(LAZY.length)}");` : null),
  transform(code, id) {
    const placed =
      id === fileOf(NATIVE) ? code.replaceAll("import.meta.url", `import.meta.resolve("${NATIVE}")`) : code;
    // A library that this bundler built has names like those that it now makes, and it would mix them up.
    return (id.endsWith(".cjs") ? placed.replace(/\brequire_/g, "required_") : placed)
      .replace(/import\.meta(\.url\))?\.resolve\("[^"]+/g, (search) => linked(search, SCRIPT))
      .replace('import("./seal.js")', `importModule("${SEAL}")`)
      .replaceAll("import.meta", "importMeta");
  },
  // ASCII takes no decoding.
  generateBundle(_options, { "command.js": script }) {
    const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
    if (script.type === "chunk") script.code = script.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

const common = { target: "es2023", fixedExtension: false, dts: false, clean: false } as const;

export default defineConfig([
  {
    ...common,
    entry: ["src/{start,main,program,tuning,compile}.ts"],
    clean: true,
    deps: { alwaysBundle: /./, onlyBundle: ["zod"] },
    plugins: [ownCodeAndZod, notices()],
  },
  {
    ...common,
    entry: { command: "src/main.ts" },
    format: "cjs",
    outExtensions: () => ({ js: ".js" }),
    outputOptions: {
      codeSplitting: false,
      comments: false,
      postBanner: '(function (exports, require, importMeta, importModule) {\n"use strict";',
      postFooter: "})",
    },
    checks: { legacyCjs: false },
    deps: { alwaysBundle: /./, onlyBundle: false },
    plugins: [oneScript, notices("command-NOTICES.txt")],
  },
]);
