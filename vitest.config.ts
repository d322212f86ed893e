import { configDefaults, defineConfig } from "vitest/config";

const UNIT_TESTS = "{packages,apps}/*/src/**/*.test.ts";

/** For `npm run test:quick`: files that tell much for their time, and need neither Redis nor Chromium. */
const QUICK = {
  include: [
    UNIT_TESTS,
    "e2e/{answer-types,boundaries,compatibility,conformance,demo-logic}.test.ts",
    "e2e/{evaluator,protocol,reference-pages,stored-formats}.test.ts",
  ],
  // The planner's own tests take longer than all the rest together.
  exclude: [...configDefaults.exclude, "**/planner.test.ts"],
};

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === "quick" ? QUICK : { include: [UNIT_TESTS, "e2e/**/*.test.ts"] }),
    setupFiles: ["e2e/support/seed.ts"],
    // A guard against hangs only: speed is the benchmark's business.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    // Built packages run as Node runs them, not through Vite's slower module wrapper.
    server: { deps: { external: [/\/dist\//] } },
  },
}));
