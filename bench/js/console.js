// The console's budgets: the binary that ships and Chromium, on loopback, driven as a person would drive them.
import { chromium } from "playwright-core";
import { launchOptions } from "../../e2e/harness/chromium.js";
import { Server } from "./server.js";
import { judged, median, size, table, time } from "./table.js";

const PASSWORD = "a long enough password";
const EDITS = 1000;

/** Runs in the page before the console does. */
function instrument() {
  window.addEventListener("TrunkApplicationStarted", (event) => (window.memory = event.detail.wasm.memory));
  window.longest = 0;
  new PerformanceObserver((tasks) => {
    for (const task of tasks.getEntries()) window.longest = Math.max(window.longest, task.duration);
  }).observe({ type: "longtask" });
  // The clock starts when the browser is handed the input, not when the page gets round to it.
  for (const type of ["keydown", "click"])
    window.addEventListener(type, (event) => (window.began = event.timeStamp), true);
  window.painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
}

/** Seconds from the last key or click of `act` to the first frame in which `selector` holds `text`. */
async function timed(page, act, selector, text = "") {
  await page.evaluate(
    ([selector, text]) => {
      window.began = undefined;
      const holds = () => [...document.querySelectorAll(selector)].some((found) => found.textContent.includes(text));
      window.took = new Promise((done) => {
        const look = () =>
          window.began && holds()
            ? setTimeout(() => done(performance.now() - window.began))
            : requestAnimationFrame(look);
        look();
      });
    },
    [selector, text],
  );
  await act();
  return (await page.evaluate(() => window.took)) / 1000;
}

/** The longest task during `act`, in seconds. Chromium reports only those over 50 ms. */
async function longestTask(page, act) {
  await page.evaluate(async () => (await window.painted(), (window.longest = 0)));
  await act();
  await page.waitForTimeout(300);
  return (await page.evaluate(async () => (await window.painted(), window.longest))) / 1000;
}

async function choose(scope, label, text) {
  const box = scope.getByRole("combobox", { name: label, exact: true });
  await box.fill(text);
  await scope.getByRole("listbox", { name: label, exact: true }).getByRole("option", { name: text }).first().waitFor();
  return () => box.press("Enter");
}

const within = (seconds, budget) => judged(time(seconds), seconds <= budget);
const task = (seconds) => (seconds ? within(seconds, 0.1) : "under 50 ms");

async function signIn(page, server, figures) {
  const link = await server.call("/api/v1/users/admin/links", server.headersOf("admin"), "{}");
  await page.goto(`${server.url}/welcome${new URL(JSON.parse(link).url, server.url).hash}`);
  await page.getByLabel("New password").fill(PASSWORD);
  const bytes = await page.evaluate(() =>
    performance
      .getEntriesByType("resource")
      .filter(({ name }) => /\.(wasm|js|css)$/.test(name))
      .reduce((sum, entry) => sum + entry.encodedBodySize, 0),
  );
  figures["Download of wasm, script and style (700 kB)"] = judged(size(bytes), bytes <= 700_000);
  const seconds = await timed(page, () => page.keyboard.press("Enter"), "[role=treeitem]", "Archive");
  figures["From sign-in to a usable tree (3 s)"] = within(seconds, 3);
}

async function inspect(page, figures) {
  const whoCan = [];
  for (const folder of [2, 3, 4, 5, 6]) {
    await page.getByRole("tab", { name: "ACL" }).click();
    await page
      .getByRole("grid", { name: "Elements" })
      .getByRole("row")
      .nth(folder)
      .getByRole("gridcell")
      .last()
      .click();
    const open = () => page.getByRole("tab", { name: "Who can" }).click();
    whoCan.push(await timed(page, open, "[aria-label='People who can'] [role=option]"));
  }
  figures["Who can, median of 5 (100 ms)"] = within(median(whoCan), 0.1);
  await page.getByRole("tab", { name: "Effective access" }).click();

  const switches = [];
  for (const user of ["user00011", "user00222", "user01333", "user02444", "user03555"]) {
    switches.push(await timed(page, await choose(page, "View as", user), ".banner", user));
  }
  figures["Switch “view as”, median of 5 (100 ms)"] = within(median(switches), 0.1);
  await page.getByRole("button", { name: "Stop viewing as" }).click();

  await page.keyboard.press("Control+k");
  const keys = [];
  for (const key of "budget plan")
    keys.push(await timed(page, () => page.keyboard.press(key === " " ? "Space" : key), "dialog"));
  figures["A search keystroke, worst of 11 (100 ms)"] = within(Math.max(...keys), 0.1);
  await page.keyboard.press("Escape");
}

async function browse(page, figures) {
  const grid = page.getByRole("grid", { name: "Elements" });
  await page.getByRole("tab", { name: "ACL" }).click();
  const open = () => page.getByRole("treeitem", { name: "Archive" }).click();
  figures["Open the archive, longest task (100 ms)"] = task(await longestTask(page, open));
  let rows = 0;
  const scroll = async () => {
    await grid.hover();
    for (let turn = 0; turn < 30; turn++) {
      await page.mouse.wheel(0, turn % 2 ? 400 : 15_000);
      rows = Math.max(
        rows,
        await page.evaluate(async () => (await window.painted(), document.querySelectorAll(".row").length)),
      );
    }
  };
  figures["Scroll it, longest task (100 ms)"] = task(await longestTask(page, scroll));
  figures["Rows in the DOM (under 200)"] = judged(String(rows), rows < 200);
  for (const name of ["ACL", "Readers", "Name"]) {
    const sort = () => grid.getByRole("button", { name, exact: true }).click();
    figures[`Sort it by ${name}, longest task (100 ms)`] = task(await longestTask(page, sort));
  }
  const selectAll = () => page.getByRole("checkbox", { name: "Select all" }).check();
  figures["Select all of it, longest task (100 ms)"] = task(await longestTask(page, selectAll));
}

async function bulkEdit(page) {
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog");
  await (
    await choose(form, "Person or group", "all-staff")
  )();
  let seconds;
  const tick = () => form.getByRole("checkbox", { name: "WRITE" }).click();
  const longest = await longestTask(page, async () => (seconds = await timed(page, tick, ".effect", "gain WRITE")));
  await form.getByRole("button", { name: "Cancel" }).click();
  return { seconds, longest };
}

async function preview(page, figures) {
  figures["Exact impact of a bulk edit on all of it (250 ms)"] = within((await bulkEdit(page)).seconds, 0.25);
  await page.getByRole("treeitem", { name: "Folders" }).click();
  const { seconds, longest } = await bulkEdit(page);
  figures["The same on the whole repository, and its longest task"] = `${time(seconds)}, ${task(longest)}`;

  await page.getByRole("link", { name: "People" }).click();
  await page.keyboard.press("Control+k");
  await (
    await choose(page, "Search", "team0003")
  )();
  const join = await choose(page, "Add a member", "all-staff");
  figures["Exact impact of nesting all-staff in a large group (250 ms)"] = within(
    await timed(page, join, ".tray", "gain "),
    0.25,
  );
  await page.getByRole("button", { name: "Discard" }).click();
  await page.getByRole("link", { name: "Content" }).click();
}

async function remember(page, server, figures) {
  const headers = server.headersOf("admin");
  const edit = async (first) => {
    let receipt;
    for (let number = first; number < first + EDITS; number++) {
      const change = { [number % 2 ? "unset" : "deny"]: { principal: "user:user00007", permissions: ["PROTECT"] } };
      const actions = [{ assign: { to: { elements: [100 + (number >> 1) * 97] }, edit: change } }];
      receipt = JSON.parse(await server.call("/api/v1/changes", headers, JSON.stringify({ actions })));
    }
    await page.locator(`.connection[title="Revision ${receipt.revision}"]`).waitFor();
  };
  const bytes = () => page.evaluate(() => window.memory.buffer.byteLength);
  const peak = await bytes();
  figures["wasm memory after all the above (200 MB)"] = judged(size(peak), peak <= 200e6);
  // A fresh page has no freed memory in which growth could hide.
  await page.reload();
  await page.locator(".connection.live").waitFor();
  await edit(0);
  const settled = await bytes();
  await edit(EDITS);
  const growth = (await bytes()) - settled;
  figures["wasm memory of a fresh page after 1,000 edits"] = size(settled);
  figures["Its growth over 1,000 more (none)"] = judged(size(growth), growth === 0);
}

const workloads = process.argv.length > 2 ? process.argv.slice(2) : ["large", "medium", "hostile"];
const browser = await chromium.launch(launchOptions());
try {
  const columns = [];
  for (const name of workloads) {
    console.error(`Measuring ${name}`);
    const [server, figures] = [new Server(), {}];
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    try {
      await server.start("--demo", name);
      await page.addInitScript(instrument);
      await signIn(page, server, figures);
      for (const stage of [inspect, browse, preview]) await stage(page, figures);
      await remember(page, server, figures);
    } catch (error) {
      console.error(figures);
      throw error;
    } finally {
      await page.close();
      await server.discard();
    }
    columns.push(figures);
  }
  const rows = Object.keys(columns[0]).map((work) => [work, ...columns.map((figures) => figures[work])]);
  table(`The console in Chromium ${browser.version()}`, ["Work (budget)", ...workloads], rows);
} finally {
  await browser.close();
}
