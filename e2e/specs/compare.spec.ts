// Two people and two elements side by side, and giving the first what the second has.
import type { Page } from "@playwright/test";
import { commit, download, enter, goTo, pick } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

function exported(page: Page) {
  return download(page, "Export this list");
}

async function give(page: Page, title: string, effect: RegExp) {
  await page.getByRole("button", { name: title }).click();
  const dialog = page.getByRole("dialog", { name: title });
  await expect(dialog.getByRole("status")).toContainText(effect);
  await expectAccessible(page);
  await dialog.getByRole("button", { name: "Stage" }).click();
  await commit(page);
}

test("an author is given what a publisher has", async ({ page, whocan }) => {
  const publishes = async () => (await whocan.cli("check", "tomas", "PUBLISH", "/News/House style.md")).stdout;
  expect(await publishes()).toMatch(/^no/);
  await enter(page, whocan);
  await goTo(page, "Compare");
  await pick(page, "First person", "tomas");
  await pick(page, "Second person", "priya");
  await expect(page.getByText(/^PUBLISH on \d+/)).toBeVisible();
  await expectAccessible(page);
  expect(await exported(page)).toContain("/News/House style.md,document,READ WRITE,READ PUBLISH");
  await page.getByRole("button", { name: /^Groups/ }).click();
  await expect(page.getByRole("row", { name: "publishers" }).getByRole("gridcell").last()).toHaveText("member");

  await give(page, "Give Tomás Herrera what Priya Nair has", /1 person gains PUBLISH/);
  await expect(page.getByText("Holds nothing that the other lacks.")).toBeVisible();
  expect(await publishes()).toMatch(/^yes/);
});

test("a folder is given the ACL of another", async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Compare", "Two elements");
  await pick(page, "First element", "Finance");
  await pick(page, "Second element", "Payroll");
  await page.getByRole("button", { name: "Swap" }).click();
  await expect(page.getByRole("button", { name: "Give Payroll" })).toBeVisible();
  await expect(page.getByRole("row", { name: "marketing" })).toContainText("no entry");
  await expectAccessible(page);
  await page.getByRole("button", { name: "People whose access differs" }).click();
  expect(await exported(page)).toContain("lily.zhang,READ LIST,");

  await give(page, "Give Payroll the ACL of Finance", /11 people lose READ on 1 element/);
  await expect(page.getByText("Everyone holds the same on both")).toBeVisible();
});

test("a manager compares and gives only what they manage, and is shown no stand-in", async ({ openAs, whocan }) => {
  const mei = await openAs("mei");
  await goTo(mei, "Compare");
  await pick(mei, "First person", "tomas");
  await pick(mei, "Second person", "harriet.finch");
  await expect(mei.getByRole("grid")).toBeVisible();
  const paths = (await exported(mei)).trim().split("\n").slice(1);
  expect(paths.length).toBeGreaterThan(1000);
  expect(paths.filter((line) => !/^"?\/Magazines/.test(line))).toEqual([]);
  await give(mei, "Give Tomás Herrera what Harriet Finch has", /1 person gains WRITE/);
  expect((await whocan.cli("check", "tomas", "WRITE", "/Magazines")).stdout).toMatch(/^yes/);

  await mei.getByRole("tab", { name: "Two elements" }).click();
  await pick(mei, "First element", "Magazines");
  await pick(mei, "Second element", "Legal");
  await expect(mei.getByText("You may not view this ACL")).toBeVisible();
  await pick(mei, "Second element", "News");
  await expect(mei.getByRole("row", { name: "reporters" })).toBeVisible();
  await expect(mei.getByRole("button", { name: "People whose access differs" })).toBeHidden();
});
