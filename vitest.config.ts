import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages,apps}/*/src/**/*.test.ts", "e2e/**/*.test.ts"],
    setupFiles: ["e2e/support/seed.ts"],
    // A guard against hangs only: speed is the benchmark's business.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    // Built packages run as Node runs them, not through Vite's slower module wrapper.
    server: { deps: { external: [/\/dist\//] } },
  },
});
