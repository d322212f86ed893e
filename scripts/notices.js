// A plugin for the bundler: the licences of the libraries that are bundled in must travel with their code.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const INSIDE_SEAL =
  "node-seal's WebAssembly holds Microsoft SEAL (copyright Microsoft Corporation, MIT licence), zlib (zlib licence) and Zstandard (copyright Meta Platforms, BSD 3-Clause licence).";

export const notices = (fileName = "NOTICES.txt") => ({
  name: "notices",
  generateBundle(_options, bundle) {
    const modules = Object.values(bundle).flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
    const matches = modules.map((id) => /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id.replaceAll("\\", "/")));
    const libraries = new Map(matches.filter((match) => match !== null).map(([folder, name]) => [name, folder]));
    const texts = [...libraries].sort().map(([name, folder]) => {
      const [file] = readdirSync(folder).filter((entry) => /^licen[cs]e/i.test(entry));
      if (file) return `${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
      const { license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
      return `${name}\n\nBy ${author?.name ?? author}, under the licence ${license}. Its package holds no text of that.`;
    });
    if (libraries.has("node-seal")) texts.push(INSIDE_SEAL);
    this.emitFile({ type: "asset", fileName, source: texts.join("\n\n") });
  },
});
