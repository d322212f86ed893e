import { expect } from "vitest";
import { openTab, sendAsBlobs } from "./browser.ts";

export const RANKS = "[5,1,2.5,2.5,4]";

/** Opens e2e/sample-app, and answers the scripts that its page and its workers loaded. */
export async function expectRanks(browser, server, address, { untouched = false, crypto = "builtin" } = {}) {
  const { page, problems } = await openTab(browser);
  if (!untouched) await sendAsBlobs(page);
  const scripts = new Set<string>();
  page.context().on("request", (request) => /\.js($|\?)/.test(request.url()) && scripts.add(request.url()));
  await page.goto(`${address}#${new URLSearchParams({ url: server.url, token: server.token, crypto })}`);
  await expect.poll(async () => problems[0] ?? page.textContent("output"), { timeout: 120_000 }).not.toBe("");
  expect(problems).toEqual([]);
  expect(await page.textContent("output")).toBe(RANKS);
  expect(page.workers()).not.toEqual([]);
  expect(await page.evaluate("crossOriginIsolated")).toBe(false);
  return [...scripts].map((url) => new URL(url).pathname);
}
