// Whatever goes wrong, the console says so, shows a way forward and keeps what was staged.
import { cp, rm, writeFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { assign, cell, commit, download, enter, live, openFolder, review, tray } from "../harness/console.ts";
import { PASSWORD, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const FOLDER = "/News/Science";
const STAGED = /1 staged change.*lose WRITE on 1 element/;

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, FOLDER);
  await cell(page, "WRITE", "editors").click();
  await expect(tray(page)).toContainText(STAGED);
});

function banner(page: Page) {
  return page.getByRole("region", { name: "Connection" });
}

async function signIn(page: Page, password = PASSWORD) {
  await page.getByLabel("User").fill("ada");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
}

/** Closes the tab as its owner would, which lets the page hear of it. */
async function closeTab(page: Page) {
  await Promise.all([page.waitForEvent("close"), page.close({ runBeforeUnload: true })]);
}

test("after a panic the console starts again with what was staged", async ({ page, allowError }) => {
  allowError(/panicked|unreachable|stopped/);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  // The framework takes it for granted that an element can be made.
  await page.evaluate(() => {
    const create = document.createElement.bind(document);
    document.createElement = () => ((document.createElement = create), create("not a name"));
  });
  await review(page).getByRole("tab", { name: "Steps" }).click();
  await expect(page.getByRole("alert")).toContainText("The console has stopped");
  await expect(page.getByRole("link", { name: "Start again" })).toBeFocused();
  await expectAccessible(page);
  await page.keyboard.press("Enter");
  await expect(tray(page)).toContainText(STAGED);
  await commit(page);
});

test("what a crashed tab had staged goes to the next tab, with its reason, and to that one alone", async ({
  page,
  context,
}) => {
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByLabel("Reason").fill("Half a thought");
  const next = await context.newPage();
  await next.goto("/");
  await live(next);
  await expect(tray(next)).toBeHidden();
  const crash = (await context.newCDPSession(page)).send("Page.crash").catch(() => undefined);
  await page.waitForEvent("crash");
  await page.close();
  await crash;
  // Two tabs may share a process, and then crash together.
  await next.close();

  const [third, fourth] = [await context.newPage(), await context.newPage()];
  await third.goto("/");
  await expect(third.getByRole("status", { name: "Messages" })).toContainText("from a tab that was closed");
  await third.reload();
  await expect(tray(third)).toContainText(STAGED);
  await tray(third).getByRole("button", { name: "Review…" }).click();
  await expect(review(third).getByLabel("Reason")).toHaveValue("Half a thought");
  await fourth.goto("/");
  await live(fourth);
  await expect(tray(fourth)).toBeHidden();
});

test("where a page gets no locks, staged work moves to a new tab and both say so", async ({ page, context }) => {
  const next = await context.newPage();
  await next.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, "locks"));
  await next.goto("/");
  await expect(tray(next)).toContainText(STAGED);
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("have moved to the tab");
  await expect(tray(page)).toBeHidden();
  await next.reload();
  await expect(tray(next)).toContainText(STAGED);
});

test("an upgraded server brings its console, and what was staged under the old one is not dropped", async ({
  page,
  whocan,
}) => {
  const reloaded = page.waitForEvent("load");
  await page.evaluate(() => {
    // To this page, the server now has another console, and a later one has stored what this one cannot read.
    document.querySelector("script[type=module]")?.append("// older");
    const record = Object.keys(localStorage).find((key) => key.startsWith("whocan.staged.")) ?? "";
    localStorage.setItem(`${record}-later`, '{"actions": [{"unheard_of": {}}]}');
  });
  await whocan.restart();
  await reloaded;
  await expect(tray(page)).toContainText(STAGED);
  await expect(page.getByRole("region", { name: "Unreadable work" })).toBeVisible();
  await expectAccessible(page);
  expect(await download(page, "Save them as a file")).toContain("unheard_of");
  await page.getByRole("button", { name: "Discard them" }).click();
  await commit(page);
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

test("a tray that the browser will not store says so, and is stored again once it has shrunk", async ({ page }) => {
  await page.evaluate(() => {
    const store = Reflect.get(Storage.prototype, "setItem");
    Storage.prototype.setItem = function (key, text) {
      if (text.includes("PROTECT")) throw new DOMException("full", "QuotaExceededError");
      store.call(this, key, text);
    };
  });
  await cell(page, "PROTECT", "editors").click();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("a reload would lose them");
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("tab", { name: "Steps" }).click();
  await review(page).getByRole("button", { name: "Take out step 2" }).click();
  await expect(tray(page)).toContainText(STAGED);
  await page.reload();
  await expect(tray(page)).toContainText(STAGED);
});

test("whoever signs out leaves nothing staged in the browser", async ({ page, context, whocan }) => {
  await page.keyboard.press("Control+k");
  await page.getByRole("combobox", { name: "Search" }).fill("sign out");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
  await closeTab(page);
  const next = await context.newPage();
  await enter(next, whocan);
  await expect(tray(next)).toBeHidden();
});

test("signing out everywhere ends every session, and signing in brings the work back", async ({ page, openAs }) => {
  const elsewhere = await openAs("ada", "/account");
  // A request that is still on its way when the session ends is refused, which the browser logs.
  await live(elsewhere);
  await expect(elsewhere.getByText("There are no tokens.")).toBeVisible();
  await elsewhere.getByRole("button", { name: "Sign out everywhere" }).click();
  for (const tab of [page, elsewhere]) await expect(tab.getByText("Your session has ended")).toBeVisible();
  await expectAccessible(page);
  await signIn(page);
  await expect(tray(page)).toContainText(STAGED);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Science");
});

test("a commit that meets an ended session is still staged after signing in", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(401));
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await page.context().clearCookies();
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(page.getByText("Your session has ended")).toBeVisible();
  await signIn(page);
  await expect(tray(page)).toContainText(STAGED);
  expect(await whocan.may("bob", "WRITE", FOLDER)).toBe(true);
  await commit(page);
});

test("too many wrong passwords are answered with how long to wait", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(401, 429));
  const guess = () => whocan.api(null, "POST", "/session", { user: "ada", password: "not the password" });
  await expect.poll(async () => (await guess()).status, { intervals: [0] }).toBe(429);
  await page.context().clearCookies();
  await page.reload();
  await signIn(page, "nor is this one");
  await expect(page.getByRole("alert")).toContainText(/Too many wrong passwords\. Try again in \d+ minutes/);
  await expectAccessible(page);
});

test("a server without its database is waited for, by an open page and by a new one", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(503));
  // The server's own tests cut it off for real. This is what it then answers.
  const { body } = await whocan.api<object>(null, "GET", "/snapshot");
  const json = { ...body, status: 503, detail: "the database does not answer", hint: "try again" };
  await page.route("**/api/v1/**", (route) => route.fulfill({ status: 503, json }));
  await whocan.restart();
  await expect(banner(page)).toContainText("The database does not answer. You can go on looking and staging");
  await expectAccessible(page);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(review(page).getByRole("alert")).toContainText("The database does not answer");

  await page.reload();
  await expect(page.getByText("This page will load by itself")).toBeVisible();
  await expectAccessible(page);
  await page.unrouteAll();
  await expect(tray(page)).toContainText(STAGED);
  expect(await whocan.may("bob", "WRITE", FOLDER)).toBe(true);
});

test("a connection that falls silent without closing is given up, and made again", async ({ page, whocan }) => {
  await page.clock.install();
  await page.reload();
  await live(page);
  const thaw = whocan.freeze();
  await expect(async () => {
    await page.clock.fastForward("00:31");
    await expect(banner(page)).toContainText("The server did not answer", { timeout: 500 });
  }).toPass({ timeout: 30_000 });
  thaw();
  await live(page);
  await whocan.change("ada", { rename: { element: FOLDER, name: "Government" } });
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Government");
  await expect(tray(page)).toContainText(STAGED);
});

test("a database that comes back with another history is shown as it now is", async ({ page, whocan }, info) => {
  const [copy, table] = [info.outputPath("copy"), info.outputPath("access.csv")];
  await whocan.stop();
  await cp(whocan.folder, copy, { recursive: true });
  await whocan.start();
  await whocan.change("ada", assign(FOLDER, { allow: { principal: "group:legal", permissions: ["READ"] } }));
  await expect(cell(page, "READ", "legal")).toBeVisible();

  await whocan.stop();
  await rm(whocan.folder, { recursive: true });
  await cp(copy, whocan.folder, { recursive: true });
  await writeFile(table, `path,kind,principal,allow,deny\n${FOLDER},folder,group:sales,READ,\n`);
  expect(await whocan.cli("import", table)).toMatchObject({ status: 0 });
  await whocan.start();
  await expect(cell(page, "READ", "sales")).toBeVisible();
  await expect(cell(page, "READ", "legal")).toBeHidden();
  await expect(tray(page)).toContainText(STAGED);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeDisabled();
  await review(page).getByRole("button", { name: "I have checked" }).click();
  await commit(page);
});

test("with too many tabs open, one more still shows changes, and says why it is slow", async ({
  page,
  context,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(429));
  const revision = (await page.request.get("/api/v1/session")).headers()["whocan-revision"];
  await page.evaluate(async (revision) => {
    const open = (socket: WebSocket) =>
      new Promise((settled) => ((socket.onopen = () => settled(true)), (socket.onerror = () => settled(false))));
    const held: WebSocket[] = [];
    Object.assign(window, { held });
    do held.unshift(new WebSocket(`/api/v1/feed?after=${revision}`));
    while (await open(held[0]));
  }, revision);
  const extra = await context.newPage();
  await extra.goto(page.url());
  await expect(banner(extra)).toContainText("too many tabs");
  await whocan.change("ada", { rename: { element: FOLDER, name: "Government" } });
  await expect(extra.getByRole("heading", { level: 1 })).toHaveText("Government");
  await page.close();
  await live(extra);
  await expect(banner(extra)).toBeHidden();
});
