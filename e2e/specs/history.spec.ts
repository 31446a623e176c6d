// History, undo, past moments and the ways to flip a decision.
import type { Page } from "@playwright/test";
import {
  cell,
  changes,
  commit,
  download,
  enter,
  goTo,
  inspector,
  live,
  openFolder,
  pick,
  review,
  tray,
  unguardNews,
} from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const BULK_EDIT = /Let sales update the catalogue copy/;

function chosen(page: Page) {
  return page.getByRole("region", { name: "The chosen change" });
}

async function openSecondRevision(page: Page) {
  await goTo(page, "History");
  await page.getByRole("button", { name: "Show older" }).click();
  await changes(page)
    .filter({ hasText: /revision 2$/ })
    .click();
}

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
});

test("a commit can be undone from its own message, which restores the export", async ({ page, whocan }) => {
  await unguardNews(whocan);
  const before = await whocan.cli("export");
  await openFolder(page, "/News/Politics");
  await cell(page, "READ", "staff").click();
  await commit(page);
  expect((await whocan.cli("export")).stdout).not.toBe(before.stdout);
  await page.getByRole("button", { name: "Undo", exact: true }).click();
  await expect(review(page)).toContainText("gain READ on 1 element");
  await commit(page);
  expect((await whocan.cli("export")).stdout).toBe(before.stdout);
});

test("a delegated manager can undo her own commit", async ({ openAs, whocan }) => {
  const page = await openAs("mei");
  await live(page);
  await openFolder(page, "/Magazines");
  await pick(inspector(page), "Add a person or group", "tomas");
  const write = inspector(page).getByRole("button", { name: /^WRITE for Tom/ });
  await write.click();
  await commit(page);
  await page.getByRole("button", { name: "Undo", exact: true }).click();
  await expect(review(page)).toContainText("1 person loses WRITE on 1 element");
  await page.reload();
  await expect(tray(page)).toContainText("1 person loses WRITE on 1 element");
  await commit(page);
  expect((await whocan.cli("check", "tomas", "WRITE", "/Magazines")).status).toBe(1);
});

test("the history says who, when and why, filters, and exports", async ({ page }) => {
  await goTo(page, "History");
  await pick(page, "Changed by", "omar");
  await pick(page, "About whom", "sales");
  await expect(changes(page)).toHaveText([BULK_EDIT]);
  await changes(page).click();
  await expect(chosen(page)).toContainText(/Omar.*gain WRITE/);
  await expectAccessible(page);
  await chosen(page).getByRole("tab", { name: "Before and after" }).click();
  await expect(
    chosen(page)
      .getByRole("row", { name: /^sales/ })
      .first(),
  ).toContainText("allow READ WRITE");
  await expectAccessible(page);
  expect(await download(page, "Export this history as CSV")).toMatch(/user:omar,.*Let sales update/);
  expect(await download(page, "Export gains and losses as CSV")).toMatch(/,folder,\/Books,[A-Z ]*WRITE/);

  await page.getByRole("button", { name: "Clear the filters" }).click();
  await pick(page, "Element", "Finance/Payroll");
  await expect(changes(page)).toHaveText([/agency cost sheet/, /Import/]);
  await page.getByLabel("From").fill(new Date().toISOString().slice(0, 10));
  await expect(page.getByText("No change matches")).toBeVisible();
});

test("two moments can be compared", async ({ page }) => {
  await openSecondRevision(page);
  const headline = chosen(page)
    .getByRole("listitem")
    .filter({ hasText: /(gain|lose)s? [A-Z]+ on/ });
  await expect(headline).toHaveCount(1);
  await chosen(page).getByLabel("Compared with").selectOption({ index: 1 });
  await expect(headline.filter({ hasText: "gain READ" })).toBeVisible();
});

test("an undo shows the later edits that overlap it, and overwrites none unasked", async ({ page, whocan }) => {
  const edit = { deny: { principal: "group:sales", permissions: ["WRITE"] } };
  await whocan.api("ada", "POST", "/changes", {
    actions: [{ assign: { to: { elements: ["/Books/Fiction"] }, edit } }],
  });
  await goTo(page, "History");
  await changes(page).filter({ hasText: BULK_EDIT }).click();
  await page.getByRole("button", { name: "Undo…" }).click();
  const question = page.getByRole("dialog", { name: "Later edits overlap this change" });
  await expect(question).toContainText("/Books/Fiction");
  await expectAccessible(page);
  await question.getByRole("button", { name: "Keep them, undo the rest" }).click();
  await expect(review(page)).toContainText("lose WRITE");

  await review(page).getByRole("button", { name: "Keep editing" }).click();
  await goTo(page, "Content");
  await page.reload();
  await expect(tray(page)).toContainText("lose WRITE");
  await commit(page);
  await openFolder(page, "/Books/Fiction");
  await expect(cell(page, "WRITE", "sales")).toHaveAccessibleName(/denied$/);
});

test("a past moment is shown as it was, and cannot be changed", async ({ page }) => {
  await openFolder(page, "/Finance");
  await expect(cell(page, "READ", "auditors")).toBeVisible();
  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "30 days ago" }).click();
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  await page.reload();
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  await expect(cell(page, "READ", "auditors")).toBeHidden();
  await cell(page, "READ", "finance").click({ force: true });
  await expect(tray(page)).toBeHidden();
  await page.getByRole("button", { name: "Return to the present" }).click();
  await expect(cell(page, "READ", "auditors")).toBeVisible();
});

test("the inspector says since when, also where a membership is the cause", async ({ page }) => {
  await openFolder(page, "/News/Business");
  await pick(page, "View as", "daniel.roth");
  const write = inspector(page).getByRole("listitem", { name: "WRITE" });
  await write.getByRole("button", { name: "Since when?" }).click();
  await expect(write).toContainText("Daniel moves from the business desk");
  await expect(write).toContainText("Members of business-desk: removed daniel.roth");
  await expectAccessible(page);
});

test("the ways to flip a decision are ranked by what else they alter", async ({ page, whocan }) => {
  await openFolder(page, "/News/Politics");
  await pick(page, "View as", "bob");
  const write = inspector(page).getByRole("listitem", { name: "WRITE" });
  await write.getByRole("button", { name: "Make it so…" }).click();
  const ways = write.getByRole("listitem");
  await expect(ways.first()).toContainText("Changes nothing else");
  await expect(ways.last()).toContainText("Also changes");
  await expectAccessible(page);
  await ways.first().getByRole("button").click();
  await expect(tray(page)).toContainText("1 person gains WRITE on 1 element");
  await commit(page);
  expect((await whocan.cli("check", "bob", "WRITE", "/News/Politics")).status).toBe(0);
});

test("a filter on a name that nobody has shows no change, not every change", async ({ page }) => {
  await page.goto("/history?about=user:nobody");
  await expect(page.getByText("user:nobody may have been renamed or deleted")).toBeVisible();
  await expect(changes(page)).toHaveCount(0);
  await page.getByRole("button", { name: "Clear the filters" }).click();
  await expect(changes(page)).toHaveCount(20);
});

test("a long log is searched in part until more is asked for", async ({ page, whocan }) => {
  for (let number = 0; number < 600; number++) await whocan.change("ada", { create_group: { id: `g${number}` } });
  await page.reload();
  await openFolder(page, "/Finance/Payroll");
  await inspector(page).getByRole("tab", { name: "History" }).click();
  await expect(inspector(page).getByText("0 changes among the latest 500")).toBeVisible();
  await inspector(page).getByRole("button", { name: "Show older" }).click();
  await expect(changes(page).last()).toContainText("Import");
  await expect(inspector(page).getByText("among the latest")).toBeHidden();
});

test("an old revision that is open is still there after a lost connection", async ({ page, whocan }) => {
  await openSecondRevision(page);
  await live(page);
  await expect(chosen(page).getByRole("button", { name: "Undo…" })).toBeVisible();
  const title = await chosen(page).getByRole("heading").first().textContent();
  await whocan.stop();
  await expect(page.getByRole("region", { name: "Connection" })).toBeVisible();
  await whocan.start();
  await live(page);
  await expect(chosen(page).getByRole("button", { name: "Undo…" })).toBeVisible();
  await expect(chosen(page).getByRole("heading").first()).toHaveText(title ?? "");
});

test("no fix is forecast in a past moment, where it would count all that has happened since", async ({ page }) => {
  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await page.getByRole("button", { name: "30 days ago" }).click();
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  await goTo(page, "Findings");
  await expect(page.getByRole("region", { name: "Effect" }).getByRole("status")).toHaveText(
    "The past cannot be changed. Return to the present first.",
  );
});
