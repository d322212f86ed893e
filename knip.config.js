// Finds unused files, exports and dependencies. Listed here is only what no import shows.
import { readFileSync } from "node:fs";

const { dependencies } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));

export default {
  includeEntryExports: true,
  ignoreIssues: {
    // The public API is for users, and the kernels are reached through WebAssembly.
    "{apps/eval-server,packages/client-sdk,packages/server-engine}/src/{,paper/}index.ts": ["exports", "types"],
    "packages/client-sdk/src/{contribute,forms/small-packr}.ts": ["exports", "types"],
    "packages/ckks/assembly/*.ts": ["exports"],
  },
  // Programs of the system.
  ignoreBinaries: ["apt-get", "script"],
  workspaces: {
    ".": {
      entry: [
        "examples/*.js",
        "e2e/fixtures/make*.js",
        "e2e/sample-app/main.js",
        "e2e/install-program.ts",
        "e2e/support/kill-at-step.js",
      ],
      ignoreDependencies: [
        // They mirror the workspaces' own, which are checked there.
        ...Object.keys(dependencies),
        // The end-to-end tests reach every workspace. The root cannot list them, since no registry has them.
        /^@blindrank\//,
        // scripts/steps.js runs it.
        "turbo",
      ],
    },
    // Its style sheet names the fonts' files.
    "apps/demo-web": { ignoreDependencies: [/^@fontsource-variable\//] },
    "apps/cli": { entry: ["src/{start,compile}.ts"] },
    bench: { entry: ["src/main.ts", "src/*-process.ts"] },
    "packages/ckks": { entry: ["assembly/index.ts"] },
    // The code that it bundles from shared-protocol needs msgpackr, or the file that its build puts in that place.
    "packages/client-sdk": { entry: ["src/forms/small-packr.ts"], ignoreDependencies: ["msgpackr"] },
    "packages/server-engine": { entry: ["src/runtime/{threads/worker,planning/thread}.ts"] },
  },
};
