// Suggested groups: named and staged alone, or all at once, and never a change to anyone's access.
import type { Page } from "@playwright/test";
import { assign, commit, enter, goTo, press, review, tray } from "../harness/console.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

const CREW = ["ann", "ben", "cat", "dev", "eli"];

const suggestion = (page: Page, id: string) =>
  page.getByRole("list", { name: "Suggested groups" }).getByRole("button", { name: new RegExp(`^${id} `) });
const sizes = (page: Page) => page.getByRole("region", { name: "Size" }).getByRole("strong");

/** The crew may each read, and not write, three papers in /Pay. Each of 22 pairs may read four in a folder of its own. */
function fill(whocan: Server) {
  const papers = (folder: string, length: number, people: string[], deny: string[] = []) =>
    Array.from({ length }, (_, number) => ({
      kind: "document",
      path: `/${folder}/paper ${number}`,
      acl: people.map((id) => ({ principal: `user:${id}`, allow: ["READ"], deny })),
    }));
  const pairs = Array.from({ length: 22 }, (_, number) => papers(`Case ${number}`, 4, [`a${number}`, `b${number}`]));
  const bundle = { format: "whocan/1", elements: [...papers("Pay", 3, CREW, ["WRITE"]), ...pairs.flat()] };
  return whocan.change(whocan.admin, { import: { bundle, create_principals: true } });
}

test.use({ data: "empty" });

test("one group is named and staged, then the rest, and nobody's access changes", async ({ page, whocan }) => {
  await fill(whocan);
  const access = (await whocan.cli("report")).stdout;
  await enter(page, whocan);
  await goTo(page, "Findings", "Suggested groups");
  await expect(sizes(page)).toHaveText(["192", "164"]);
  await page.getByRole("link", { name: "Next" }).click();
  await expect(page.getByRole("list", { name: "Suggested groups" }).getByRole("listitem")).toHaveCount(3);
  await page.goBack();

  await expect(suggestion(page, "pay-readers")).toContainText(
    /5 people · allows READ · denies WRITE · 3 items.*Saves 6/,
  );
  await suggestion(page, "pay-readers").click();
  await page.reload();
  await expect(page.getByRole("listbox", { name: "People" }).getByRole("option")).toHaveText(CREW);
  await expect(page.getByRole("listbox", { name: "What it gives" }).getByRole("option")).toHaveCount(3);
  const name = page.getByLabel("Name of the new group");
  await name.fill("Everyone");
  await expect(name).toHaveAccessibleDescription("The group everyone already exists.");
  await expectAccessible(page);

  // What has been typed outlasts a colleague's commit.
  await name.fill("payroll");
  await whocan.change(whocan.admin, { create_group: { id: "unrelated" } });
  await expect(sizes(page)).toHaveText(["193", "165"]);
  await page.keyboard.press("Enter");
  await expect(sizes(page)).toHaveText(["187", "165"]);
  await expect(suggestion(page, "pay-readers")).toBeHidden();

  await press(page, "Stage all");
  await expect(page.getByText("No groups to suggest")).toBeVisible();
  await expect(tray(page)).toContainText("2 staged changes");
  await press(tray(page), "Review…");
  await expect(review(page)).toContainText("Nobody's access changes");
  await expect(review(page)).toContainText("Replace 15 personal entries by the group payroll");
  await commit(page);
  expect((await whocan.cli("report")).stdout).toBe(access);
  expect((await whocan.cli("check", "ann", "WRITE", "/Pay/paper 0")).stdout).toContain("payroll is denied WRITE");
});

test("a colleague's edit stops what is staged, and an auditor only reads", async ({ page, whocan, openAs }) => {
  await fill(whocan);
  await enter(page, whocan, "/findings?show=groups&suggestion=pay-readers");
  await press(page, "Stage");
  await expect(tray(page)).toContainText("Nobody's access changes");
  await whocan.change(whocan.admin, assign("/Pay/paper 1", { remove_principal: { principal: "user:ben" } }));
  await expect(tray(page)).toContainText(/No longer possible.*whether ben has READ on document:\/Pay\/paper 1/);

  await whocan.change(whocan.admin, { add_auditor: { principal: "user:ann" } });
  const auditor = await openAs("ann", "/findings?show=groups");
  await suggestion(auditor, "pay-readers").first().click();
  await expect(auditor.getByRole("listbox", { name: "People" })).toBeVisible();
  await expect(auditor.getByRole("button", { name: /^Stage/ })).toHaveCount(0);
  await expect(auditor.getByLabel("Name of the new group")).toHaveCount(0);
});
