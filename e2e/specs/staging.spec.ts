// Staged work keeps its meaning while other people commit, and nothing said about it goes unseen.
import type { Page } from "@playwright/test";
import { assign, cell, commit, enter, inspector, openFolder, pick, review, tray } from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const FOLDER = "/Books";

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, FOLDER);
});

function messages(page: Page) {
  return page.getByRole("status", { name: "Messages" });
}

/** Stages a folder with an ACL of its own, and opens it. */
async function stageFolder(page: Page, name: string) {
  await page.getByRole("button", { name: "New", exact: true }).click();
  await page.getByRole("menuitem", { name: "Folder…" }).click();
  await page.getByRole("dialog").getByLabel("Name").fill(name);
  await page.getByLabel("Give it its own ACL instead").check();
  await page.getByRole("dialog").getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Keep editing" }).click();
  await openFolder(page, `/${name}`);
}

/** Someone else creates a folder, which takes the next id. */
async function createElsewhere(page: Page, whocan: Server) {
  await whocan.change("omar", { create: { kind: "folder", parent: FOLDER, name: "Theirs" } });
  await expect(page.getByRole("treeitem", { name: "Theirs" })).toBeAttached();
}

test("a flip on a staged folder stays on it when another folder takes its number", async ({ page, whocan }) => {
  await stageFolder(page, "Mine");
  await pick(page, "View as", "carla");
  const write = inspector(page).getByRole("listitem", { name: "WRITE" });
  await write.getByRole("button", { name: "Make it so…" }).click();
  await write.getByRole("listitem").first().getByRole("button").click();
  await expect(tray(page)).toContainText("2 staged changes");
  await createElsewhere(page, whocan);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Mine");
  await commit(page);
  expect(await whocan.may("carla", "WRITE", `${FOLDER}/Mine`)).toBe(true);
  expect(await whocan.may("carla", "WRITE", `${FOLDER}/Theirs`)).toBe(false);
});

test("an open form stays on a staged folder when another takes its number", async ({ page, whocan }) => {
  await stageFolder(page, "Mine");
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Person or group", "carla");
  await form.getByRole("checkbox", { name: "WRITE" }).check();
  await createElsewhere(page, whocan);
  await form.getByRole("button", { name: "Stage" }).click();
  await commit(page);
  expect(await whocan.may("carla", "WRITE", `${FOLDER}/Mine`)).toBe(true);
  expect(await whocan.may("carla", "WRITE", `${FOLDER}/Theirs`)).toBe(false);
});

test("one deleted target does not take the rest of an assignment with it", async ({ page, whocan }) => {
  await createElsewhere(page, whocan);
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Person or group", "carla");
  await form.getByRole("checkbox", { name: "WRITE" }).check();
  await form.getByRole("button", { name: "Stage" }).click();
  await whocan.change("omar", { delete: { element: `${FOLDER}/Theirs` } });
  await tray(page).getByRole("button", { name: "Drop what fails" }).click();
  await expect(messages(page)).toContainText(`Dropped what is gone: ${FOLDER}/Theirs.`);
  await commit(page);
  expect(await whocan.may("carla", "WRITE", `${FOLDER}/Fiction`)).toBe(true);
});

test("a commit under way cannot be discarded, and its refusal outlives the review", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(409));
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/changes", async (route) => (await released, route.continue()));
  await cell(page, "WRITE", "sales").click();
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Commit" }).click();
  await page.keyboard.press("Escape");
  await tray(page).getByRole("button", { name: "Discard" }).click();
  await expect(messages(page)).toContainText("A commit is under way");
  await expect(tray(page)).toContainText("1 staged change");

  const edit = { deny: { principal: "user:carla", permissions: ["READ"] } };
  await whocan.change("omar", assign(FOLDER, edit));
  release();
  await expect(messages(page)).toContainText("would no longer do what its preview showed");
  await expect(tray(page)).toContainText("1 staged change");
});

test("a button in a dialog says in that dialog why it cannot be used", async ({ page }) => {
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await form.getByRole("button", { name: "Stage" }).click({ force: true });
  const toast = form.locator(".toast");
  await expect(toast).toHaveText("Choose a person or group.");
  await expectAccessible(page);
  await toast.getByRole("button", { name: "Dismiss" }).click();
  await expect(toast).toBeHidden();
  await form.getByRole("button", { name: "Stage" }).click({ force: true });
  await expect(toast).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(form).toBeHidden();
  expect(await messages(page).textContent()).toBe("");
});

test("the review shows the next person's elements from the top", async ({ page }) => {
  await page.getByRole("treeitem", { name: "Folders" }).click();
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Person or group", "interns");
  await form.getByRole("checkbox", { name: "PROTECT" }).check();
  await form.getByRole("button", { name: "Review…" }).click();
  const elements = review(page).getByRole("list", { name: "Elements for the chosen person" });
  const top = await elements.getByRole("listitem").first().textContent();
  await elements.evaluate((list) => list.scrollTo(0, 3000));
  await expect(elements.getByRole("listitem").first()).not.toHaveText(top ?? "");
  await review(page).getByRole("listbox", { name: "People" }).getByRole("option").nth(1).click();
  await expect(elements.getByRole("listitem").first()).toBeInViewport();
});

test("an export that holds staged changes says so in its name", async ({ page }) => {
  await cell(page, "WRITE", "sales").click();
  await page.getByRole("link", { name: "People", exact: true }).click();
  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export the directory as CSV" }).click();
  expect((await saved).suggestedFilename()).toMatch(/^people \([\d-]+, revision \d+, with staged changes\)\.csv$/);
});
