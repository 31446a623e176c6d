// The search as a command palette, and the keys that the shortcut sheet promises everywhere.
import type { Page } from "@playwright/test";
import { cell, enter, openFolder, pick, review, tray } from "../harness/console.ts";
import { expect, test } from "../harness/index.ts";

async function command(page: Page, text: string) {
  await page.keyboard.press("Control+k");
  await page.getByRole("combobox", { name: "Search" }).fill(text);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog", { name: "Search" })).toBeHidden();
}

test("the search leads to tabs, and runs what the banners and the tray offer", async ({ page, whocan }) => {
  await enter(page, whocan);
  await pick(page, "View as", "bob");
  await command(page, "future moment");
  await page.getByRole("button", { name: "30 days ago" }).click();
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  for (const [text, banner] of [
    ["present", "Past moment"],
    ["stop viewing", "Viewing as"],
  ]) {
    await command(page, text);
    await expect(page.getByRole("region", { name: banner })).toBeHidden();
  }
  await openFolder(page, "/News");
  await cell(page, "WRITE", "editors").click();
  await page.keyboard.press("Control+Enter");
  await review(page).getByRole("button", { name: "Keep editing" }).click();
  await command(page, "discard");
  await expect(tray(page)).toBeHidden();
  await command(page, "dark theme");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await command(page, "guardrails");
  await expect(page.getByRole("tab", { name: "Guardrails" })).toHaveAttribute("aria-selected", "true");
  await page.keyboard.press("Control+/");
  await expect(page.getByRole("dialog", { name: "Keyboard shortcuts" })).toBeVisible();
});

test("the search offers an ordinary user no screen that is closed to them", async ({ page, whocan }) => {
  await enter(page, whocan, "/", "bob");
  await page.keyboard.press("Control+k");
  await expect(page.getByRole("option", { name: /^Your account/ })).toBeVisible();
  await expect(page.getByRole("option", { name: /^(History|Settings|See a past or future moment)/ })).toHaveCount(0);
  await page.getByRole("combobox", { name: "Search" }).fill("service tokens");
  await expect(page.getByRole("option")).toHaveText("Nothing matches");
});
