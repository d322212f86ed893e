// Prints the path of a Chromium, after installing one if there is none.
import { fileURLToPath } from "node:url";
import { onPath, provide, runs, succeeds } from "./install.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC_APPS = ["Chromium", "Google Chrome"].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);

function fromSetting() {
  const setting = process.env.BLINDRANK_CHROMIUM;
  if (!setting || runs(setting)) return setting;
  console.error(`blindrank: BLINDRANK_CHROMIUM is ${setting}, which does not run. Correct it, or unset it.`);
  process.exit(1);
}

/** Apart from the rest, since Playwright is slow to load. */
async function fromCacheOrInstalled(places) {
  const { chromium } = await import("playwright-core");
  const playwright = fileURLToPath(new URL("cli.js", import.meta.resolve("playwright-core")));
  return provide({
    name: "chromium",
    places: [...places, chromium.executablePath()],
    packages: { "apt-get": ["chromium"], dnf: ["chromium"], apk: ["chromium"] },
    debian: { packages: ["chromium", "chromium-common"], path: "/usr/lib/chromium/chromium" },
    lastResort: () => succeeds([process.execPath, playwright, "install", "--no-shell", "chromium"]),
    cure: "Install Chromium or Chrome, and put it on PATH or its path in BLINDRANK_CHROMIUM.",
  });
}

const places = [...NAMES.flatMap(onPath), ...MAC_APPS];
console.log(fromSetting() || places.find(runs) || (await fromCacheOrInstalled(places)));
