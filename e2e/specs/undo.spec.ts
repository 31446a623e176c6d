// What an undo asks before it takes anything, and what the history says of it afterwards.
import {
  assign,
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
} from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

function allow(principal: string, ...permissions: string[]) {
  return { allow: { principal, permissions } };
}

test("an undo keeps what was asked for again, reaches copies, and is marked", async ({ page, whocan }) => {
  const may = async (permission: string, path: string) =>
    (await whocan.cli("check", "zed", permission, path)).status === 0;
  await whocan.change("ada", { create_user: { id: "zed" } });
  await whocan.change("ada", assign("/Design", allow("user:zed", "READ", "LIST"), true));
  await whocan.change(
    "ada",
    assign("/Design/Layouts", { apply_role: { principal: "user:zed", role: "Author" } }, true),
  );
  await whocan.change("ada", { create: { kind: "document", parent: "/Design", name: "brief.txt" } });
  await enter(page, whocan);
  await goTo(page, "History");
  const grant = changes(page).filter({ hasText: /^(Undone|Partly undone)?Allow READ and LIST for zed/ });
  await grant.click();
  await page.getByRole("button", { name: "Undo…" }).click();

  const question = page.getByRole("dialog", { name: "Later edits overlap this change" });
  await expect(question).toContainText(/\/Design\/Layouts.*asked for again since \(in revision \d+ by user:ada\)/);
  await expect(question.getByRole("list", { name: "Copies" })).toHaveText("/Design/brief.txt");
  await question.getByLabel("Take it from the copies too").check();
  await expectAccessible(page);
  await question.getByRole("button", { name: "Keep them, undo the rest" }).click();
  await review(page).getByRole("tab", { name: "Before and after" }).click();
  await expect(review(page).getByRole("row", { name: "zed allow READ LIST none" }).first()).toBeVisible();
  await expectAccessible(page);
  await commit(page);
  expect([await may("READ", "/Design"), await may("READ", "/Design/brief.txt")]).toEqual([false, false]);
  expect(await may("READ", "/Design/Layouts")).toBe(true);

  await expect(grant).toContainText("Partly undone");
  await pick(page, "Changed by", "ada");
  const saved = page.waitForEvent("download");
  expect(await download(page, "Export this history as CSV")).toMatch(/Allow READ and LIST for zed.*,\d+,in part/);
  expect((await saved).suggestedFilename()).toMatch(/^history, by ada \([\d-]+, revision \d+\)\.csv$/);

  await grant.click();
  await page.getByRole("link", { name: /^Partly undone by revision/ }).click();
  await page.getByRole("button", { name: "Undo…" }).click();
  await commit(page);
  await expect(grant).not.toContainText("undone");
  await expect(changes(page).nth(1)).toContainText("Undone");
});

test("a delegate's undo is planned as the server plans it", async ({ openAs, whocan }) => {
  const page = await openAs("mei");
  await live(page);
  await openFolder(page, "/Magazines");
  await pick(inspector(page), "Add a person or group", "tomas");
  await inspector(page)
    .getByRole("button", { name: /^WRITE for Tom/ })
    .click();
  await commit(page);
  await whocan.change("ada", { create: { kind: "document", parent: "/Magazines", name: "new.txt" } });
  await expect(page.getByRole("row", { name: /new\.txt/ })).toBeVisible();
  await page.getByRole("button", { name: "Undo", exact: true }).click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Take it from the copies too" }).click();
  await expect(review(page)).toContainText("1 person loses WRITE on 2 elements");
  await review(page).getByRole("button", { name: "Keep editing" }).click();

  // She sees nothing of this commit: the cell is already so, and the rest is hidden from her.
  const again = assign("/Magazines/new.txt", allow("user:tomas", "WRITE"));
  await whocan.api("ada", "POST", "/changes", { actions: [again, assign("/Finance", allow("user:tomas", "LIST"))] });
  await expect(tray(page)).toContainText("1 person loses WRITE on 1 element");
  await commit(page);
  expect((await whocan.cli("check", "tomas", "WRITE", "/Magazines")).status).toBe(1);
  expect((await whocan.cli("check", "tomas", "WRITE", "/Magazines/new.txt")).status).toBe(0);
});

test("a delegate is offered no undo that would be refused", async ({ openAs, whocan }) => {
  const acl = [{ principal: "user:mei", allow: ["PROTECT", "READ", "LIST"] }];
  await whocan.change("ada", { create: { kind: "folder", parent: "/Magazines", name: "Hers", acl } });
  const page = await openAs("mei");
  await live(page);
  await openFolder(page, "/Magazines/Hers");
  await inspector(page)
    .getByRole("button", { name: /^PROTECT for Mei/ })
    .click();
  await commit(page);
  await expect(page.getByText(/^Committed: /)).toBeVisible();
  await expect(page.getByRole("button", { name: "Undo", exact: true })).toBeHidden();
});
