// The access map: what shows at a glance, the keyboard path, and what a manager is not shown.
import type { Page } from "@playwright/test";
import { enter, goTo, inspector, pick } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const tile = (page: Page, path: string) => page.getByRole("treeitem", { name: new RegExp(`^${path}:`) });
const colour = (page: Page, path: string) => tile(page, path).evaluate((tile) => getComputedStyle(tile).background);
const legend = (page: Page) => page.getByRole("list", { name: "Legend" });

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Map");
});

test("a small odd subtree is named and coloured apart without zooming", async ({ page }) => {
  await expect(tile(page, "/Finance/Payroll")).toHaveAccessibleName(/can READ · 30 elements · differs from its/);
  await expect(tile(page, "/Finance/Payroll").getByText("Payroll")).toBeInViewport();
  expect(await colour(page, "/Finance/Payroll")).not.toBe(await colour(page, "/Finance"));
  expect(await colour(page, "/Finance/Payroll")).not.toBe(await colour(page, "/Finance/Invoices"));
  expect(await colour(page, "/Books/Fiction")).toBe(await colour(page, "/Books"));
  await tile(page, "/Finance/Payroll").hover();
  await expect(page.getByRole("note", { name: "Details" })).toContainText("/Finance/Payroll");
  await expectAccessible(page);

  await page.getByRole("button", { name: "Distinct ACL" }).click();
  await expect(legend(page)).toContainText("As /News");
  await expect(tile(page, "/Finance/Payroll")).toHaveAccessibleName(/differs from its container/);
  await page.emulateMedia({ colorScheme: "dark" });
  await expectAccessible(page);

  await page.getByRole("button", { name: "One person" }).click();
  await pick(page, "Choose a person", "lily.zhang");
  await expect(tile(page, "/Finance/Payroll")).toHaveAccessibleName(/Lily Zhang holds READ and LIST/);
  await expect(tile(page, "/Finance")).toHaveAccessibleName(/Lily Zhang holds nothing/);
});

test("the keyboard moves and zooms, and the address keeps the place", async ({ page }) => {
  const title = page.getByRole("heading", { level: 1 });
  await page.getByRole("button", { name: "Distinct ACL" }).click();
  await expect(legend(page)).toContainText("As /News");
  await page.getByRole("tree", { name: "Access map" }).focus();
  for (const key of ["ArrowRight", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
  await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText("Finance");
  await page.keyboard.press("Enter");
  await expect(title).toHaveText("Finance");
  await expect(tile(page, "/News")).toBeHidden();
  await page.keyboard.press("Backspace");
  await expect(tile(page, "/News")).toBeVisible();
  await expect(tile(page, "/Finance")).toHaveAttribute("aria-selected", "true");

  await page.goBack();
  await page.reload();
  await expect(title).toHaveText("Finance");
  await expect(legend(page)).toContainText("As /Finance/Payroll");
  await page.getByRole("button", { name: "Categories" }).click();
  await expect(tile(page, "category:/Topics")).toBeVisible();
});

test("a manager sees colour only where they may inspect", async ({ openAs }) => {
  const mei = await openAs("mei");
  await goTo(mei, "Map");
  await expect(tile(mei, "/Magazines")).toHaveAccessibleName(/people can READ/);
  await expect(tile(mei, "/News")).toHaveAccessibleName(/not yours to inspect/);
  await expect(tile(mei, "/Finance/Payroll")).toBeHidden();
  await expectAccessible(mei);
});

test.describe("on the kubernetes data", () => {
  test.use({ data: "kubernetes" });

  test("thousands of elements take a few hundred cells", async ({ page }) => {
    await expect(tile(page, "/community")).toBeVisible();
    expect(await page.getByRole("treeitem").count()).toBeLessThan(600);
  });
});
