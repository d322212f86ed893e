import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { defineConfig, type Plugin } from "vite";

/** Vite lists the libraries whose modules it bundles. It misses the fonts, and those that are inside the SDK. */
const OTHER_LICENCES = [
  ["@blindrank/client-sdk", "dist/browser/NOTICES.txt"],
  ["@blindrank/client-sdk", "dist/browser/seal-NOTICES.txt"],
  ["@fontsource-variable/bricolage-grotesque", "LICENSE"],
  ["@fontsource-variable/instrument-sans", "LICENSE"],
];

const notices: Plugin = {
  name: "notices",
  generateBundle() {
    const texts = OTHER_LICENCES.map(([name, file]) => {
      const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
      return `${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
    });
    this.emitFile({ type: "asset", fileName: "NOTICES.txt", source: texts.join("\n\n") });
  },
};

export default defineConfig({
  // The same files serve at any origin and under any path.
  base: "./",
  plugins: [notices],
  build: {
    // A data: URL would need a CSP source of its own.
    assetsInlineLimit: 0,
    license: { fileName: "licenses.md" },
    reportCompressedSize: false,
  },
});
