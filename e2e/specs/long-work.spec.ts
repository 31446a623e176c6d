// Work that takes many slices leaves the page usable, can be cancelled, and is never shown half done.
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { cell, commit, download, enter, live, openFolder, review, tray } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const FOLDER = "/Books";

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, FOLDER);
});

/** Stages a new group for each id, by way of what the browser stores. */
async function stageGroups(page: Page, ids: string[]) {
  await cell(page, "WRITE", "sales").click();
  await expect(tray(page)).toBeVisible();
  await page.evaluate((ids) => {
    const key = Object.keys(localStorage).find((key) => key.startsWith("whocan.staged.")) ?? "";
    const actions = ids.map((id) => ({ create_group: { id, name: id } }));
    const { revision } = JSON.parse(localStorage.getItem(key) ?? "") as { revision: number };
    localStorage.setItem(key, JSON.stringify({ actions, revision, staged_on: ids.map(() => revision) }));
  }, ids);
  await page.reload();
  await expect(tray(page)).toContainText(`${String(ids.length)} staged changes`);
  await expect(tray(page)).toContainText("Nobody's access changes");
  await live(page);
}

/** Makes every step use up its slice, and keeps the next slice back until `release`. */
async function holdSlices(page: Page) {
  const hold = await page.evaluateHandle(() => {
    const [now, setTimeout, clearTimeout] = [
      Date.now.bind(Date),
      window.setTimeout.bind(window),
      window.clearTimeout.bind(window),
    ];
    const held = new Map<number, () => void>();
    let ahead = 0;
    Date.now = () => now() + (ahead += 100);
    Object.assign(window, {
      setTimeout(run: () => void, ms = 0) {
        const id = setTimeout(ms ? run : () => undefined, ms);
        if (!ms) held.set(id, run);
        return id;
      },
      clearTimeout(id: number) {
        if (!held.delete(id)) clearTimeout(id);
      },
    });
    const release = () => {
      Date.now = now;
      Object.assign(window, { setTimeout });
      for (const id of held.keys()) setTimeout(() => held.get(id)?.());
    };
    return { held, release };
  });
  return {
    reached: () => page.waitForFunction((hold) => hold.held.size > 1, hold, { polling: 20 }),
    release: () =>
      hold.evaluate((hold) => {
        hold.release();
      }),
  };
}

function steps(page: Page) {
  return review(page).getByRole("tabpanel").getByRole("listitem");
}

async function openSteps(page: Page) {
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("tab", { name: "Steps" }).click();
}

test("taking out a step can be cancelled, and nothing is committed meanwhile", async ({ page, whocan }) => {
  await stageGroups(page, ["one", "two", "three"]);
  await openSteps(page);
  const slices = await holdSlices(page);
  await review(page).getByRole("button", { name: "Take out step 1" }).click();
  await expect(review(page).getByRole("progressbar", { name: "Updating the staged changes" })).toBeVisible();
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeDisabled();
  await review(page).getByRole("button", { name: "Cancel" }).click();
  await slices.release();
  await expect(steps(page)).toHaveText([/one/, /two/, /three/]);

  await review(page).getByRole("button", { name: "Take out step 2" }).click();
  await expect(steps(page)).toHaveText([/one/, /three/]);
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(tray(page)).toBeHidden();
  const groups = await Promise.all(["one", "two", "three"].map((id) => whocan.api("ada", "GET", `/groups/${id}`)));
  expect(groups.map((group) => group.status)).toEqual([200, 404, 200]);
});

test("an edit made while someone else's commit is being taken in is kept", async ({ page, whocan }) => {
  await stageGroups(page, ["one", "two"]);
  const theirs = page.getByRole("treeitem", { name: "Theirs" });
  const slices = await holdSlices(page);
  await whocan.change("omar", { create: { kind: "folder", parent: FOLDER, name: "Theirs" } });
  await slices.reached();
  await cell(page, "WRITE", "sales").click();
  await expect(tray(page)).toContainText("3 staged changes");
  await expect(theirs).not.toBeAttached();
  await slices.release();
  await expect(theirs).toBeAttached();
  await expect(tray(page)).toContainText("3 staged changes");
  await commit(page);
});

test("the tray holds still while what fails is being dropped", async ({ page, whocan }) => {
  await stageGroups(page, ["one", "two", "three"]);
  await whocan.change("ada", { create_group: { id: "two", name: "Theirs" } });
  await expect(tray(page)).toContainText("No longer possible");
  const slices = await holdSlices(page);
  await tray(page).getByRole("button", { name: "Drop what fails" }).click();
  await expect(tray(page).getByRole("progressbar", { name: "Updating the staged changes" })).toBeVisible();
  await cell(page, "WRITE", "sales").click();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("are being updated");
  await slices.release();
  await openSteps(page);
  await expect(steps(page)).toHaveText([/one/, /three/]);
});

test("a long list of steps is shown a part at a time", async ({ page }) => {
  await stageGroups(
    page,
    Array.from({ length: 120 }, (_, number) => `team-${String(number)}`),
  );
  await openSteps(page);
  await expect(steps(page)).toHaveCount(100);
  await expectAccessible(page);
  await review(page).getByRole("button", { name: "Show more (20 left)" }).click();
  await expect(steps(page)).toHaveCount(120);
});

test("an export goes on when its screen is left, and holds what was on show when it began", async ({ page }) => {
  const whole = await download(page, "Export this list");
  const slices = await holdSlices(page);
  await page.getByRole("button", { name: "Export this list" }).click();
  const writing = page.getByRole("progressbar", { name: /^Writing .*\.csv$/ });
  await expect(writing).toBeVisible();
  await page.getByRole("link", { name: "People", exact: true }).click();
  const saved = page.waitForEvent("download");
  await slices.release();
  expect(await readFile(await (await saved).path(), "utf8")).toBe(whole);
  await expect(writing).toBeHidden();
});

test("cancelling an export saves nothing, and spares another of the same name", async ({ page }) => {
  const saved: string[] = [];
  page.on("download", (file) => saved.push(file.suggestedFilename().split(" (")[0]));
  const slices = await holdSlices(page);
  await page.getByRole("button", { name: "Export this list" }).click();
  await page.getByRole("button", { name: "Export this list" }).press("Enter");
  const cancel = page.getByRole("status", { name: "Messages" }).getByRole("button", { name: "Cancel" });
  await expect(cancel).toHaveCount(2);
  await cancel.last().click();
  await slices.release();
  await expect(cancel).toHaveCount(0);
  await page.getByRole("link", { name: "People", exact: true }).click();
  await page.getByRole("button", { name: "Export the directory" }).click();
  await expect.poll(() => saved.toSorted()).toEqual(["Books", "people"]);
});
