// The console's budgets: the binary that ships and Chromium, on loopback, driven as a person would drive them.
import { statSync } from "node:fs";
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
      window.took = new Promise((done, fail) => {
        setTimeout(() => fail(new Error(`no ${selector} came to hold "${text}"`)), 60_000);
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

async function signIn(page, figures, server) {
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
  const [, edited] = /([\d,]+) elements to change/.exec(await form.locator(".effect").textContent());
  console.error(`The edit changes ${edited} elements`);
  await form.getByRole("button", { name: "Cancel" }).click();
  return { seconds, longest, edited: Number(edited.replaceAll(",", "")) };
}

async function preview(page, figures) {
  const archive = await bulkEdit(page);
  figures["Exact impact of a bulk edit on all of it (250 ms)"] = within(archive.seconds, 0.25);
  await page.getByRole("treeitem", { name: "Folders" }).click();
  const { seconds, longest, edited } = await bulkEdit(page);
  if (edited < 5 * archive.edited) throw new Error("the second edit was not to the whole repository");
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

/** With every folder open, and 200 columns: `all-staff`, which the archive names, and the largest teams. */
async function matrix(page, figures, server) {
  const teams = Array.from({ length: 199 }, (_, number) => `group:team${String(number).padStart(4, "0")}`);
  const query = new URLSearchParams({ columns: ["group:all-staff", ...teams].join("\n"), open: "all" });
  await page.goto(`${server.url}/matrix?${query}`);
  const grid = page.locator("[role=grid][aria-colcount='201']");
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const marked = () => page.locator(".key.differs[aria-busy=false]").waitFor();
  let cells = 0;
  const scroll = async () => {
    await grid.hover();
    for (let turn = 0; turn < 60; turn++) {
      await page.mouse.wheel([0, 300, 2500, -2000][turn % 4], [400, 0, 15_000][turn % 3]);
      const drawn = async () => (await window.painted(), document.querySelectorAll("[role=gridcell]").length);
      cells = Math.max(cells, await page.evaluate(drawn));
    }
  };
  for (const showing of ["Effective access", "Entries"]) {
    await marked();
    const began = performance.now();
    await press(showing);
    await grid.locator(".differs").first().waitFor();
    figures[`Matrix of ${showing.toLowerCase()}: mark the contents that differ`] = time(
      (performance.now() - began) / 1000,
    );
    const longest = await longestTask(page, scroll);
    figures[`Matrix of ${showing.toLowerCase()}: scroll both ways, longest task (50 ms)`] = longest
      ? within(longest, 0.05)
      : "under 50 ms";
  }
  figures["Matrix: cells in the DOM"] = String(cells);

  const edit = async (select) => {
    await marked();
    await select();
    const seconds = await timed(page, () => press("RW"), ".tray", "gain");
    await press("Discard");
    return seconds;
  };
  const inRow = (folder) => async () => {
    await (
      await choose(page, "Go to a folder", folder)
    )();
    await grid.press("Control+ArrowLeft");
  };
  figures["Matrix: exact impact of one cell (250 ms)"] = within(await edit(inRow("Archive")), 0.25);
  const range = async () => {
    await inRow("Archive")();
    for (const key of [...Array(4).fill("ArrowRight"), "PageDown"]) await grid.press(`Shift+${key}`);
  };
  figures["Matrix: the same of 16 rows by 5 columns (250 ms)"] = within(await edit(range), 0.25);
  await press("All that it holds");
  figures["Matrix: the same of a cell, for all that the archive holds (250 ms)"] = within(
    await edit(inRow("Archive")),
    0.25,
  );
  figures["Matrix: the same for the whole repository"] = time(await edit(() => grid.press("Control+Home")));
}

async function survey(page, figures) {
  for (const [screen, work, selector, text] of [
    ["Findings", "Find every finding", ".causes", "open finding"],
    ["Map", "Draw the map", ".map-legend", "people"],
  ]) {
    let seconds;
    const open = () => page.getByRole("link", { name: screen, exact: true }).click();
    const longest = await longestTask(page, async () => (seconds = await timed(page, open, selector, text)));
    figures[`${work}, and its longest task`] = `${time(seconds)}, ${task(longest)}`;
  }
  await page.getByRole("link", { name: "Content", exact: true }).click();
}

/** The console previews a fix of more elements than this only on request. */
const PREVIEWED_UNASKED = 20_000;

/** Opens every cause, which previews its first fix unasked, and then asks for the fix of the largest finding. */
async function mend(page, figures) {
  await page.getByRole("link", { name: "Findings", exact: true }).click();
  await page.locator(".causes").getByText("open finding").waitFor();
  const findings = page.locator(".finding-list > li > button");
  const sizeOf = (sentence) => Math.max(0, ...(sentence.replaceAll(",", "").match(/\b\d+\b/g) ?? []).map(Number));
  let [largest, seconds] = [{ size: 0 }];
  const longest = await longestTask(page, async () => {
    for (const cause of await page.locator(".causes a").all()) {
      await cause.click();
      await page.locator(".proposal progress").waitFor({ state: "detached" });
      for (const [index, size] of (await findings.allTextContents()).map(sizeOf).entries())
        if (size > largest.size) largest = { cause, index, size };
    }
    await largest.cause.click();
    await page.locator(".finding-list > li > button[aria-expanded=true]").click();
    const ask = async () => {
      await findings.nth(largest.index).click();
      if (largest.size > PREVIEWED_UNASKED) await page.getByRole("button", { name: "Preview the fix" }).click();
    };
    seconds = await timed(page, ask, ".proposal", "What changes");
  });
  console.error(`The fix is of ${await page.locator(".finding-list > li > p").first().textContent()}`);
  figures["Preview the largest fix, and the longest task while previewing fixes"] =
    `${time(seconds)}, ${task(longest)}`;
}

/** Saves the largest file that the console writes: a row for each element of each finding. */
async function save(page, figures) {
  const saved = page.waitForEvent("download", { timeout: 300_000 });
  const longest = await longestTask(page, async () => {
    await page.getByRole("button", { name: "Export all findings" }).click();
    await saved;
  });
  console.error(`The file has ${size(statSync(await (await saved).path()).size)}`);
  figures["Export every finding, longest task"] = task(longest);
}

/** Stages the fix on show, and goes on working with it in the tray. */
async function carry(page, figures, server) {
  const [tray, review] = [page.locator(".tray"), page.getByRole("dialog", { name: "Review changes" })];
  const measure = async (work, act) => {
    const longest = await longestTask(page, async () => {
      await act();
      await page.locator(".tray progress, dialog progress").first().waitFor({ state: "detached" });
    });
    figures[`${work}, longest task`] = task(longest);
  };
  await measure("Stage that fix", () => page.locator("section.proposal > .cluster > button").first().click());
  console.error(`The tray holds ${await tray.locator("strong").textContent()}`);
  await page.getByRole("link", { name: "People" }).click();
  await page.keyboard.press("Control+k");
  await (
    await choose(page, "Search", "team0003")
  )();
  await measure("Stage one more change on top", await choose(page, "Add a member", "user00011"));
  await measure("Take in someone else’s commit meanwhile", async () => {
    const body = JSON.stringify({ actions: [{ create: { kind: "folder", parent: "/", name: "Theirs" } }] });
    const { revision } = JSON.parse(await server.call("/api/v1/changes", server.headersOf("admin"), body));
    await page.locator(`.connection[title="Revision ${revision}"]`).waitFor();
  });
  await measure("Review it and list its steps", async () => {
    await tray.getByRole("button", { name: "Review…" }).click();
    await review.getByRole("tab", { name: "Steps" }).click();
    for (const parts of await review.locator(".steps summary").all()) await parts.click();
  });
  await measure("Export its gains and losses for 3 s", async () => {
    await review.getByRole("button", { name: "Export gains and losses" }).click();
    await page.waitForTimeout(3000);
    for (const cancel of await review.getByRole("button", { name: "Cancel" }).all())
      await cancel.dispatchEvent("click");
  });
  await measure("Take out the other change", () => review.getByRole("button", { name: "Take out step 2" }).click());
  await measure("Commit the fix", async () => {
    await review.getByRole("button", { name: "Commit" }).click();
    await tray.waitFor({ state: "detached" });
  });
}

const memory = (page) => page.evaluate(() => window.memory.buffer.byteLength);

async function weigh(page, figures) {
  const peak = await memory(page);
  figures["wasm memory after all the above (200 MB)"] = judged(size(peak), peak <= 200e6);
}

async function remember(page, figures, server) {
  const headers = server.headersOf("admin");
  const edit = async (first) => {
    let receipt;
    for (let number = first; number < first + EDITS; number++) {
      const change = { [number % 2 ? "unset" : "deny"]: { principal: "user:user00007", permissions: ["PROTECT"] } };
      const actions = [{ assign: { to: { elements: [100 + (number >> 1) * 97] }, edit: change } }];
      receipt = JSON.parse(await server.call("/api/v1/changes", headers, JSON.stringify({ actions })));
    }
    const last = performance.now();
    await page.locator(`.connection[title="Revision ${receipt.revision}"]`).waitFor();
    return (performance.now() - last) / 1000;
  };
  await signIn(page, {}, server);
  await page.locator(".connection.live").waitFor();
  figures["Show the last of 1,000 commits in a row"] = time(await edit(0));
  const settled = await memory(page);
  await edit(EDITS);
  const growth = (await memory(page)) - settled;
  figures["wasm memory of a fresh page after 1,000 edits"] = size(settled);
  figures["Its growth over 1,000 more (none)"] = judged(size(growth), growth === 0);
}

/** Runs stages in turn, on a new server of the workload and in a new page. */
async function run(browser, workload, figures, stages) {
  const server = new Server();
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  try {
    await server.start("--demo", workload);
    await page.addInitScript(instrument);
    for (const stage of stages) await stage(page, figures, server);
  } catch (error) {
    console.error(figures);
    throw error;
  } finally {
    await page.close();
    await server.discard();
  }
}

const workloads = process.argv.length > 2 ? process.argv.slice(2) : ["large", "medium", "hostile"];
const browser = await chromium.launch(launchOptions());
try {
  const columns = [];
  for (const name of workloads) {
    console.error(`Measuring ${name}`);
    const figures = {};
    await run(browser, name, figures, [signIn, inspect, browse, preview, survey, mend, save, carry, weigh]);
    await run(browser, name, figures, [(page, _, server) => signIn(page, {}, server), matrix]);
    // Committing the largest fix left far fewer ACLs, and a used page has freed memory in which growth could hide.
    await run(browser, name, figures, [remember]);
    columns.push(figures);
  }
  const rows = Object.keys(columns[0]).map((work) => [work, ...columns.map((figures) => figures[work])]);
  table(`The console in Chromium ${browser.version()}`, ["Work (budget)", ...workloads], rows);
} finally {
  await browser.close();
}
