// Suggested groups in Chromium: the time to the whole result and to staging it, and the longest task meanwhile.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { launchOptions } from "../../e2e/harness/chromium.js";
import { Server } from "./server.js";
import { judged, table, time } from "./table.js";

const HP_LABS = join(import.meta.dirname, "../../../shared/data/hp-americas-small.csv");
const HP_LABS_SIZE = 6400;
const SECONDS = 5;

/** Runs in the page: presses a button, and waits for the first frame in which `selector` matches `pattern`. */
async function pressAndWait(button, [selector, pattern]) {
  let longest = 0;
  const observer = new PerformanceObserver((tasks) => {
    for (const task of tasks.getEntries()) longest = Math.max(longest, task.duration);
  });
  observer.observe({ type: "longtask" });
  const after = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
  // Chromium reports no task that the debugger began.
  await after(0);
  const began = performance.now();
  button.click();
  while (!new RegExp(pattern).test(document.querySelector(selector)?.textContent ?? "")) {
    if (performance.now() - began > 120_000) throw new Error(`no ${selector} came to match ${pattern}`);
    await new Promise(requestAnimationFrame);
  }
  await after(0);
  const seconds = (performance.now() - began) / 1000;
  await after(300);
  observer.disconnect();
  return { seconds, longest: longest / 1000 };
}

/** Chromium reports only the tasks of over 50 ms. */
const task = ({ longest }) => (longest ? time(longest) : "under 50 ms");

async function start(server, workload) {
  if (workload !== "hp-labs") return server.start("--demo", workload);
  await server.start();
  const elements = new Map();
  for (const row of readFileSync(HP_LABS, "utf8").trim().split("\n").slice(1)) {
    const [path, kind, principal, allow] = row.split(",");
    if (!elements.has(path)) elements.set(path, { kind, path, acl: [] });
    elements.get(path).acl.push({ principal, allow: [allow] });
  }
  const bundle = { format: "whocan/1", elements: [...elements.values()] };
  await server.change(server.headersOf("admin"), { import: { bundle, create_principals: true } });
}

async function measure(page, server, workload) {
  const link = await server.call("/api/v1/users/admin/links", server.headersOf("admin"), "{}");
  await page.goto(`${server.url}/welcome${new URL(JSON.parse(link).url, server.url).hash}`);
  await page.getByLabel("New password").fill("a long enough password");
  await page.keyboard.press("Enter");
  await page.locator(".connection.live").waitFor();
  // The first tab would be looking for findings meanwhile.
  await page.goto(`${server.url}/findings?show=guardrails`);
  await page.locator(".connection.live").waitFor();

  const tab = page.getByRole("tab", { name: "Suggested groups" });
  const found = await tab.evaluate(pressAndWait, [".suggestions [role=status]", "\\d suggestion"]);
  const suggestions = await page.locator(".suggestions [role=status]").textContent();
  const figures = [suggestions.split(" ")[0], judged(time(found.seconds), found.seconds <= SECONDS), task(found)];
  const [now, after] = await page.locator(".sizes strong").allTextContents();
  if (!now) return [...figures, "", "", "", ""];
  const isSmall = workload !== "hp-labs" || Number(after.replaceAll(",", "")) <= HP_LABS_SIZE;
  const all = page.getByRole("button", { name: "Stage all" });
  const staged = await all.evaluate(pressAndWait, [".tray", "Nobody.s access changes"]);
  return [...figures, now, judged(after, isSmall), time(staged.seconds), task(staged)];
}

const usual = [...(existsSync(HP_LABS) ? ["hp-labs"] : []), "medium", "large", "hostile"];
const browser = await chromium.launch(launchOptions());
try {
  const rows = [];
  for (const workload of process.argv.length > 2 ? process.argv.slice(2) : usual) {
    console.error(`Measuring ${workload}`);
    const server = new Server();
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    try {
      await start(server, workload);
      rows.push([workload, ...(await measure(page, server, workload))]);
    } finally {
      await page.close();
      await server.discard();
    }
  }
  const search = ["Suggestions", `Time to all of them (${SECONDS} s)`, "Longest task"];
  const staging = ["Size now", "Size after (hp-labs: 6,400)", "Stage all, to its impact", "Longest task"];
  table(`Suggested groups in Chromium ${browser.version()}`, ["Workload", ...search, ...staging], rows);
} finally {
  await browser.close();
}
