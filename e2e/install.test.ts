// The packages as users get them: npm installs the tarball in an empty folder, with libraries from its cache or its
// registry. The other package managers, git URLs and the Dockerfile are in the files that `npm run test:installs` runs.
import { cpSync, mkdtempSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "blindrank/client";
import { publint } from "publint";
import * as vite from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { shipped } from "../scripts/workspaces.js";
import { attempt, BEST_KERNELS, NOT_BUILT, newProject, pack, readmeRow, run } from "./install-user.ts";
import { launchBrowser } from "./support/browser.ts";
import { ownServer } from "./support/http.ts";
import { ROOT, start, startNode } from "./support/processes.ts";
import { expectRanks } from "./support/sample-app.ts";
import { startSite, strictPolicy } from "./support/site.ts";

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "blindrank-install-")));
const manifestOf = (folder) => JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));
let tarballs: Record<string, { path: string; files: string[] }>;

beforeAll(() => {
  tarballs = {
    blindrank: pack(scratch),
    "@blindrank/client-sdk": pack(scratch, "--workspace", "@blindrank/client-sdk"),
  };
});

afterAll(() => rmSync(scratch, { recursive: true }));

test.each(["dependencies", "optionalDependencies", "peerDependencies", "peerDependenciesMeta"])(
  "the root's %s are those of the workspaces that it holds",
  (field) => {
    const linesOf = (folder) => Object.entries(manifestOf(folder)[field] ?? {}).map((entry) => JSON.stringify(entry));
    const needed = shipped.flatMap(linesOf).filter((line) => !line.includes("@blindrank/"));
    expect(new Set(linesOf("."))).toEqual(new Set(needed));
  },
);

test("the workspaces have the root's version, which the command prints", () => {
  expect(new Set(shipped.map((folder) => manifestOf(folder).version))).toEqual(new Set([manifestOf(".").version]));
});

test("the SDK depends on nothing of the server's", () => {
  expect(Object.keys(manifestOf("packages/client-sdk").dependencies)).toEqual(["msgpackr", "zod"]);
});

test("a checkout's build hands CC on to the kernels, and takes no result that another compiler left", async () => {
  const turbo = [process.execPath, "node_modules/turbo/bin/turbo", "run", "build", "--filter=@blindrank/ckks"];
  const planned = async (CC) => JSON.parse((await run(ROOT, [...turbo, "--dry=json"], { CC })).stdout);
  const [first, second] = await Promise.all(["cc", "ccache gcc"].map(planned));
  expect(second.globalCacheInputs.environmentVariables.configured).toEqual([expect.stringMatching(/^CC=/)]);
  expect(second.tasks[0].hash).not.toBe(first.tasks[0].hash);
});

describe.each([
  ["blindrank", "packages/client-sdk/"],
  ["@blindrank/client-sdk", ""],
])("the tarball of %s", (name, sdk) => {
  test("passes publint", async () => {
    const tarball = new Uint8Array(readFileSync(tarballs[name].path)).buffer;
    expect((await publint({ pack: { tarball }, level: "warning" })).messages).toEqual([]);
  });

  test("has its licences, and no addon, test or foreign package", () => {
    const { files } = tarballs[name];
    const notices = ["", "contribute-", "browser/", "browser/contribute-", "browser/seal-"];
    expect(files).toEqual(
      expect.arrayContaining(["LICENSE", ...notices.map((start) => `${sdk}dist/${start}NOTICES.txt`)]),
    );
    expect(files.filter((file) => /\.(node|bytecode)$|\.test\.|node_modules\//.test(file))).toEqual([]);
  });
});

describe("in the tarball's install, with no script run, as under npm 12", () => {
  const project = join(scratch, "tarball");
  const installed = join(project, "node_modules/blindrank");
  /** What npx runs, without the wait for npx, and as a process that a test can stop. */
  const command = join(project, "node_modules/.bin/blindrank");

  test("npm finds nothing missing, and the README's command sorts a file", async () => {
    const { install, blindrank } = readmeRow("npm 10", tarballs.blindrank.path);
    newProject(project);
    await run(project, [...install, "--ignore-scripts"]);
    await run(project, ["npm", "ls", "--all"]);
    const { stdout, stderr } = await run(project, [...blindrank, "sort", "file.csv", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({ result: [1, 2, 3], kernels: "wasm" });
    if (BEST_KERNELS === "native") expect(stderr).toMatch(NOT_BUILT);
  });

  test("the command serves the demo, with the licences of what it holds", async () => {
    const url = await start(command, ["serve", "--port", "0"], { cwd: project }).firstLine();
    const read = async (path) => {
      const response = await fetch(new URL(path, url));
      expect(response.status, path).toBe(200);
      return response.text();
    };
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await read("/"));
    const [worker] = /worker-[\w-]+\.js/.exec(await read(script));
    expect(await read(`/assets/${worker}`)).toContain("WebAssembly");
    expect(await read("/licenses.md")).toContain("react");
    expect(await read("/NOTICES.txt")).toMatch(/msgpackr.*node-seal.*SIL Open Font License/s);
  });

  test("a strict TypeScript program compiles against the four entries, and runs", async () => {
    cpSync(join(ROOT, "e2e/install-program.ts"), join(project, "program.ts"));
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    const flags = ["--strict", "--skipDefaultLibCheck", "--module", "nodenext", "--target", "es2023"];
    const types = ["--typeRoots", join(ROOT, "node_modules/@types"), "--types", "node"];
    await run(project, [process.execPath, tsc, ...flags, ...types, "program.ts"]);
    const printed = JSON.parse((await run(project, [process.execPath, "program.js"])).stdout);
    expect(printed).toEqual({ ranks: [5, 1, 2.5, 2.5, 4], entries: 1, kernels: "wasm", caught: true });
  });

  describe.runIf(BEST_KERNELS === "native")("the native kernels", () => {
    const addon = join(installed, "packages/ckks/native/dist/kernels.node");
    const noCompiler = { CC: join(scratch, "no-compiler") };
    const postinstall = (env) => run(installed, ["npm", "run", "postinstall"], env);

    async function planned(...flags) {
      const { stdout, stderr } = await run(project, [command, "plan", "rank", "--length", "3", "--json", ...flags]);
      return { kernels: JSON.parse(stdout).kernels, isTold: NOT_BUILT.test(stderr) };
    }

    test("are not missed by whoever asks for WebAssembly", async () => {
      expect(await planned("--kernels", "wasm")).toEqual({ kernels: "wasm", isTold: false });
    });

    test("without a compiler, fail the command and not the install script, and both say why", async () => {
      const stderr = expect.stringMatching(/no C compiler named .*no-compiler\. Install gcc or clang/);
      expect(await postinstall(noCompiler)).toMatchObject({ stderr });
      expect(await attempt(project, [command, "kernels", "build"], noCompiler)).toMatchObject({ code: 1, stderr });
    });

    test("are built by one command, in place of another machine's, with a CC that has arguments", async () => {
      writeFileSync(addon, "not for this machine");
      await run(project, [command, "kernels", "build"], { CC: 'env "A=b c" cc -w' });
      expect(await planned()).toEqual({ kernels: "native", isTold: false });
    });

    test("are built by the install script, with a CC whose path has a space", async () => {
      // Like ccache on a hit, it hands out what was compiled before.
      const [CC, cached] = [join(scratch, "caching cc"), join(scratch, "cached.node")];
      renameSync(addon, cached);
      writeFileSync(CC, `#!/bin/sh\nfor output; do :; done\ncp "${cached}" "$output"`, { mode: 0o755 });
      await postinstall({ CC });
      expect(readFileSync(addon).equals(readFileSync(cached))).toBe(true);
    });
  });

  test("SEAL can hold the key", async () => {
    const { stdout } = await run(project, [command, "rank", "file.csv", "--crypto", "seal", "--json"]);
    expect(JSON.parse(stdout).result).toEqual([3, 1, 2]);
  });

  test("a bundler takes blindrank/client for browsers, with its worker", async () => {
    cpSync(join(ROOT, "e2e/sample-app"), project, { recursive: true });
    const main = join(project, "main.js");
    writeFileSync(main, readFileSync(main, "utf8").replace("@blindrank/client-sdk", "blindrank/client"));
    await vite.build({ root: project, logLevel: "error" });
    const [browser, site] = await Promise.all([launchBrowser(), startSite(join(project, "dist"))]);
    onTestFinished(() => Promise.all([browser.close(), site.close()]));
    const server = await ownServer({ origins: [site.origin] });
    site.policy = strictPolicy(server.url);
    await expectRanks(browser, server, `${site.origin}/index.html`);
  });

  test("the engine and the server work with the secret-key code deleted", async () => {
    for (const folder of ["packages/client-sdk", "apps/demo-web"]) {
      rmSync(join(installed, folder), { recursive: true });
    }
    const input = `import "blindrank/engine";
      import { startServer } from "blindrank/server";
      const { url, token } = await startServer({ port: 0, threads: 2, data: "data" });
      console.log(JSON.stringify({ url, token }));`;
    const server = JSON.parse(await startNode(["--input-type=module"], { cwd: project, input }).firstLine());
    expect(await (await connect(server)).rank([30, 10, 20])).toEqual([3, 1, 2]);
  });
});
