// One gesture does one thing, and what was typed in full is what is taken.
import type { Locator } from "@playwright/test";
import { cell, enter, find, goTo, inspector, openFolder, pick, review, tray } from "../harness/console.ts";
import { expect, test } from "../harness/index.ts";

/** A double click so slow that the page has answered the first click before the second comes. */
async function doubleClick(target: Locator, answered: () => Promise<void>) {
  await target.click();
  await answered();
  await target.page().mouse.down({ clickCount: 2 });
  await target.page().mouse.up({ clickCount: 2 });
}

test.beforeEach(({ page, whocan }) => enter(page, whocan));

test("the second click of a double click presses nothing but the same switch", async ({ page }) => {
  await find(page, "/News/House style.md", "Details");
  const versions = inspector(page).getByRole("region", { name: "Versions" });
  let commits = 0;
  page.on("request", (request) => (commits += Number(request.url().endsWith("/changes"))));
  const withdraw = versions.getByRole("button", { name: "Withdraw version 1" });
  await doubleClick(versions.getByRole("button", { name: "Publish version 1" }), () => expect(withdraw).toBeEnabled());

  await goTo(page, "Findings");
  await expect(page.getByRole("navigation", { name: "Causes" })).toContainText(/open finding/);
  expect(commits).toBe(1);
  const fix = page.getByRole("button", { name: "Match the container" });
  const open = page.getByRole("list", { name: "Open findings" }).getByRole("button", { expanded: true });
  for (const button of [fix, page.getByRole("button", { name: "Accept as it is" })]) {
    await expect(fix).toBeEnabled();
    const finding = (await open.textContent()) ?? "";
    await doubleClick(button, async () => {
      await expect(open).not.toHaveText(finding);
      await expect(fix).toBeEnabled();
      await button.hover();
    });
    await expect(tray(page)).toContainText("1 staged change");
    await tray(page).getByRole("button", { name: "Discard" }).click();
    await expect(open).toHaveText(finding);
  }

  await goTo(page, "Content");
  const title = page.getByRole("heading", { level: 1 });
  await doubleClick(page.getByRole("grid").getByRole("link", { name: "Books" }), () =>
    expect(title).toHaveText("Books"),
  );
  await page
    .getByRole("row", { name: /^Fiction/ })
    .getByRole("gridcell")
    .last()
    .dblclick();
  await expect(title).toHaveText("Fiction");
  await pick(inspector(page), "Add a person or group", "interns");
  await cell(page, "WRITE", "interns").dblclick();
  await expect(cell(page, "WRITE", "interns")).toHaveAccessibleName(/denied$/);

  await page.keyboard.press("A");
  await expect(cell(page, "WRITE", "interns"), "with Caps Lock").toHaveAccessibleName(/allowed$/);
  await tray(page).getByRole("button", { name: "Review…" }).focus();
  for (let held = 0; held < 3; held++) await page.keyboard.down("Enter");
  await page.keyboard.up("Enter");
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeEnabled();
  expect(commits).toBe(1);
});

test("a whole path or name is taken as typed, by Enter, Tab or a click elsewhere", async ({ page, whocan }) => {
  const elements = ["/HR", "/HR/2026", "/HR/2026/Drafts", "/Zoo", "/Zoo/2026", "/Zoo/2026/Drafts"];
  const create = (path: string) => {
    const cut = path.lastIndexOf("/");
    return { create: { kind: "folder", parent: `/Legal${path.slice(0, cut)}`, name: path.slice(cut + 1) } };
  };
  await whocan.change("ada", ...elements.map(create));
  await page.keyboard.press("Control+K");
  await page.getByRole("combobox", { name: "Search" }).fill("/Legal/Zoo/2026/Drafts");
  await expect(page.getByRole("option")).toHaveText(["Drafts/Legal/Zoo/2026"]);
  await page.keyboard.press("Enter");
  await expect(inspector(page)).toContainText("folder · /Legal/Zoo/2026/Drafts");

  await goTo(page, "Compare");
  const [first, second] = ["First person", "Second person"].map((name) => page.getByRole("combobox", { name }));
  await first.fill("Bob Lind");
  await first.press("Tab");
  await expect(first).toHaveValue("");
  await first.fill("bob lindgren");
  await first.press("Tab");
  await expect(page.getByRole("button", { name: "Swap" })).toBeFocused();
  await second.fill("victor.hale");
  await page.getByRole("heading", { name: "Compare" }).click();
  await expect(
    page.getByRole("button", { name: /^Give Bob Lindgren what Victor Hale would have if active/ }),
  ).toBeVisible();
  await expect(page.getByText("Inactive: none of their groups and entries counts")).toBeVisible();
});

test("a filter takes a path, and the exported file is named for it and for its moment", async ({ page }) => {
  await pick(page, "View as", "carla");
  await openFolder(page, "/Books/Fiction");
  await goTo(page, "Access");
  const rows = page.getByRole("listbox", { name: "Elements within reach" }).getByRole("option");
  await page.getByLabel("Filter by name").fill("/Books/Nowhere");
  await expect(page.getByText("Nothing within reach matches the filter")).toBeVisible();
  await page.getByLabel("Filter by name").fill("/Books/Fiction");
  await expect(rows.first()).toContainText(/Manuscript.*direct link only/);
  await rows.first().click();
  await expect(inspector(page)).toContainText("they lack LIST on /Books/Fiction/The Salt Orchard");

  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export this person’s access" }).click();
  expect((await saved).suggestedFilename()).toMatch(
    /^access of carla, matching '_Books_Fiction' \(\d{4}-\d\d-\d\d, revision \d+\)\.csv$/,
  );
});

test("ticked rows that have left the list leave nothing to act on, until another row is chosen", async ({ page }) => {
  const rows = page.getByRole("grid", { name: "Elements" });
  await find(page, "/News/Sport");
  await rows.getByRole("row").filter({ hasText: "2025" }).getByRole("gridcell").first().click();
  await page.getByLabel("Filter by name").fill("/News/Sport/2026/");
  await expect(page.getByRole("button", { name: "Assign…" })).toBeDisabled();
  await rows.getByRole("row").nth(1).getByRole("gridcell").last().click();
  await expect(page.getByRole("button", { name: "Assign…" })).toBeEnabled();
});

test("an excuse goes with its cause, and Back closes a dialog", async ({ page }) => {
  await openFolder(page, "/News/Sport");
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  const excuse = form.locator(".toasts").getByText("Choose a person or group.");
  await form.getByRole("button", { name: "Stage" }).click({ force: true });
  await expect(excuse).toBeVisible();
  await pick(form, "Person or group", "bob");
  await expect(form.getByRole("region", { name: "Effect" })).toContainText("Choose a permission.");
  // Not waited for, since every toast goes in the end.
  expect(await excuse.count()).toBe(0);
  await page.goBack();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("News");
  await expect(form).toBeHidden();
});
