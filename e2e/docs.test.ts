// The manual's samples run as they stand, and its links lead somewhere.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT, runNode } from "./support/processes.ts";

const START = "npm start --";
const SCORES = "apps/cli/data/scores.csv";
const FENCED = /^( *)```(\w*).*\n([\s\S]*?)^ *```/gm;

const within = (folder) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
const READMES = ["examples", "bench", ...within("apps"), ...within("packages")].map((folder) => `${folder}/README.md`);

const PAGES = ["README.md", "SECURITY.md", "CONTRIBUTING.md", ...within("docs"), ...READMES]
  .filter((page) => page.endsWith(".md") && existsSync(join(ROOT, page)))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), "utf8").replaceAll("\r\n", "\n") }));

function blocksOf(language) {
  return PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(FENCED)]
      .filter((match) => match[2] === language)
      .map((match) => ({ place: `${page}:${text.slice(0, match.index).split("\n").length}`, code: match[3] })),
  );
}

const squeezed = (text) => text.replace(/\s/g, "");

/** What each `console.log(…); // VALUE` says it prints. */
function promisedBy(code) {
  return [...code.matchAll(/^\s*console\.log\(.*\); \/\/ (.+)$/gm)].map(([, value]) => value);
}

/** Splits a line as a shell does, as far as quotes and a trailing comment go. */
function wordsOf(line) {
  const words = line.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? [];
  const comment = words.findIndex((word) => word.startsWith("#"));
  return words.slice(0, comment < 0 ? undefined : comment).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

function linksOf(text) {
  const prose = text.replace(FENCED, "").replace(/`[^`\n]*`/g, "");
  const targets = [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)].map(
    (match) => match[1] ?? match[2],
  );
  return targets.filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(text) {
  return [...text.replace(FENCED, "").matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  const target = path === "" ? join(ROOT, page) : join(ROOT, dirname(page), path);
  if (!existsSync(target)) return false;
  return !anchor || !target.endsWith(".md") || anchorsOf(readFileSync(target, "utf8")).includes(anchor);
}

const samples = blocksOf("js");
const commands = blocksOf("sh").flatMap(({ place, code }) =>
  code
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line.startsWith(`${START} `))
    .map((line) => [place, line]),
);

test("the manual has a README, samples with promised output, commands and links", () => {
  expect(PAGES.map(({ page }) => page)).toContain("README.md");
  expect(samples.flatMap(({ code }) => promisedBy(code))).not.toEqual([]);
  expect(commands).not.toEqual([]);
  expect(PAGES.flatMap(({ text }) => linksOf(text))).not.toEqual([]);
});

test.each(samples.map(({ place, code }) => [place, code]))("the sample at %s prints what it says", async (_, input) => {
  const { code, stdout, stderr } = await runNode(["--input-type=module"], { input });
  expect(code, stderr).toBe(0);
  for (const value of promisedBy(input)) expect(squeezed(stdout)).toContain(squeezed(value));
});

test.each(commands)("the command at %s succeeds: %s", async (_, line) => {
  const cwd = mkdtempSync(join(tmpdir(), "docs-test-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const copy of [SCORES, "scores.csv"]) cpSync(join(ROOT, SCORES), join(cwd, copy));
  const args = [join(ROOT, "apps/cli/bin/blindrank.js"), ...wordsOf(line.slice(START.length))];
  const { code, stderr } = await runNode(args, { cwd, env: { INIT_CWD: cwd } });
  expect(code, stderr).toBe(0);
});

describe("every relative link leads to a file or a heading", () => {
  test.each(PAGES.map(({ page, text }) => [page, text]))("in %s", (page, text) => {
    expect(linksOf(text).filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  });
});
