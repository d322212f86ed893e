import { defineConfig } from "vite";

export default defineConfig({
  // The same files serve at any origin and under any path.
  base: "./",
  build: {
    // A data: URL would need a CSP source of its own.
    assetsInlineLimit: 0,
    license: { fileName: "licenses.md" },
    reportCompressedSize: false,
  },
});
