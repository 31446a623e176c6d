// An edit does what was meant and no more, and the screen says what is so.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import {
  assign,
  cell,
  commit,
  enter,
  goTo,
  inspector,
  openFolder,
  pick,
  press,
  review,
  tray,
} from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

test.use({ data: "empty" });

const dialog = (page: Page) => page.getByRole("dialog");
const rows = (page: Page) => page.getByRole("grid", { name: "Elements" });

async function choose(page: Page, menu: string, item: string) {
  await press(page, menu);
  await page.getByRole("menuitem", { name: item }).click();
}

async function details(page: Page, name: string) {
  await rows(page).getByText(name, { exact: true }).click();
  await inspector(page).getByRole("tab", { name: "Details" }).click();
}

test.beforeEach(async ({ page, whocan }) => {
  const team = { principal: "group:team", allow: ["READ", "WRITE"] };
  const bundle = {
    format: "whocan/1",
    users: [{ id: "bob" }, { id: "eve" }],
    groups: [{ id: "team", members: ["user:bob"] }],
    master_acls: [{ name: "Guests", acl: [{ principal: "user:eve", allow: ["READ", "WRITE"] }] }],
    elements: [
      { kind: "folder", path: "/", acl: [{ principal: "group:team", allow: ["LIST"] }] },
      { kind: "folder", path: "/Desk", acl: [{ ...team, allow: [...team.allow, "LIST"] }] },
      { kind: "document", path: "/Desk/memo", details: { doc_type: "doc-type:/Scoop" } },
      { kind: "document", path: "/Desk/final", acl: [{ principal: "user:eve", deny: ["WRITE", "PUBLISH"] }] },
      { kind: "document", path: "/Desk/Private/diary" },
      { kind: "doc-type", path: "/Scoop", acl: [] },
      { kind: "doc-type", path: "/Note", acl: [team] },
    ],
  };
  await whocan.change(whocan.admin, { import: { bundle } });
  await enter(page, whocan);
});

test("a bulk assignment keeps its exception and other denials, and drops a filter that it hides", async ({
  page,
  whocan,
}) => {
  await openFolder(page, "/Desk");
  await press(page, "Assign…");
  const form = dialog(page);
  await form.getByLabel("Action").selectOption("Apply a master ACL");
  await form.getByLabel("Master ACL").selectOption("Guests");
  const effect = form.getByRole("region", { name: "Effect" });
  await form.getByLabel("Only names that contain…").fill("memo");
  await form.getByLabel("Include everything inside").uncheck();
  await expect(form.getByLabel("Only names that contain…")).toBeHidden();
  await expect(effect).toContainText("1 element to change");
  await form.getByLabel("Include everything inside").check();
  await form.getByLabel("Only names that contain…").fill("");
  await pick(form, "Leave out a folder or document", "Private");
  await expect(form).toContainText("eve is denied WRITE on 1 of these");
  await form.getByLabel("Keep their denials").check();
  await expect(form.getByRole("heading", { name: "Now, on 3 elements" })).toBeVisible();
  await expect(effect).toContainText("3 elements to change");
  await expectAccessible(page);
  await press(form, "Stage");

  await whocan.change(
    whocan.admin,
    { move: { element: "/Desk/memo", to: "/Desk/Private" } },
    { create: { kind: "document", parent: "/Desk", name: "late" } },
  );
  await expect(rows(page)).toContainText("late");
  await commit(page);
  expect(await whocan.may("eve", "READ", "/Desk/late")).toBe(true);
  expect(await whocan.may("eve", "READ", "/Desk/Private/memo")).toBe(false);
  expect((await whocan.api(whocan.admin, "GET", "/elements/%2FDesk%2Ffinal/acl")).body).toMatchObject({
    acl: [{ principal: "user:eve", allow: ["READ"], deny: ["WRITE", "PUBLISH"] }],
  });
});

test("a deleted selection does not become the open folder, and what is staged is not called done", async ({
  page,
  whocan,
}) => {
  const uploaded = await whocan.api(whocan.admin, "POST", "/elements/%2FDesk%2Fmemo/versions", "text");
  expect(uploaded.status).toBe(200);
  await openFolder(page, "/Desk");
  await rows(page).getByRole("row").filter({ hasText: "final" }).getByRole("gridcell").first().click();
  await choose(page, "Actions", "Delete…");
  await press(dialog(page), "Review…");
  await expect(review(page)).toBeVisible();
  await commit(page);
  await press(page, "Actions");
  await expect(page.getByRole("menuitem", { name: "Delete…" })).toContainText("Select something first");
  await page.keyboard.press("Escape");
  await press(page, "Clear the selection");
  await expect(page.getByRole("button", { name: "Assign…" })).toBeEnabled();

  await rows(page).getByText("memo", { exact: true }).click();
  await inspector(page).getByRole("tab", { name: "ACL" }).click();
  await cell(page, "PUBLISH", "team").click();
  await details(page, "memo");
  for (const button of ["Check out", "Publish version 1"]) {
    await press(inspector(page), button);
    await press(review(page), "Keep editing");
  }
  const versions = inspector(page).getByRole("region", { name: "Versions" });
  await expect(versions).toContainText(/Publishing version 1 is staged.*Your check-out is staged.*Staged to publish/);
  await expectAccessible(page);
  await commit(page);
  await expect(versions).toContainText(/Version 1 is published.*Checked out by you.*Published/);
});

test("an author is not told that there is no type, and cannot replace a hidden one", async ({ openAs, allowError }) => {
  allowError(answeredWith(409));
  const page = await openAs("bob");
  await openFolder(page, "/Desk");
  await details(page, "memo");
  await expect(inspector(page)).toContainText("TypeNone that you can see");
  await press(inspector(page), "Edit details…");
  await pick(dialog(page), "Type", "Note");
  await press(dialog(page), "Save");
  await expect(dialog(page).getByRole("alert")).toContainText("already has a type, which is hidden from you");
  await press(dialog(page), "Cancel");
  await choose(page, "Actions", "Copy…");
  await expect(dialog(page)).toContainText("hidden from you is not copied");
  await press(dialog(page), "Review…");
  await commit(page);
  await expect(page.getByText("is copied without the types, values or links hidden from you")).toBeVisible();
});

test("the review warns of a guardrail that the same change breaks, and of leaving nobody who can sign in", async ({
  page,
  whocan,
  openAs,
}) => {
  await goTo(page, "Findings", "Guardrails");
  await press(page, "New guardrail…");
  await pick(dialog(page), "Person or group", "eve");
  await pick(dialog(page), "Folder or other element", "Desk");
  await dialog(page).getByLabel("Name").fill("..");
  await press(dialog(page), "Stage");
  await expect(dialog(page).getByRole("alert")).toContainText("no web address can hold");
  await dialog(page).getByLabel("Name").fill("Staff only");
  await expect(dialog(page).getByRole("alert")).toBeHidden();
  await press(dialog(page), "Stage");

  await goTo(page, "People");
  await page
    .getByRole("gridcell", { name: new RegExp(`^${whocan.admin}`) })
    .first()
    .click();
  await press(page, "Hand over…");
  await pick(dialog(page), "Who takes over", "eve");
  const lockOut = "Nobody left in charge can sign in. This leaves PROTECT on content-admin to eve";
  await expect(dialog(page)).toContainText(lockOut);
  await press(dialog(page), "Review…");
  await expect(review(page)).toContainText(lockOut);
  await expect(review(page)).toContainText("This saves the guardrail Staff only, which is broken");
  await expectAccessible(page);

  await press(review(page), "Keep editing");
  await openAs("eve");
  const asked = page.waitForResponse(/eve\/credentials/);
  await press(tray(page), "Review…");
  await asked;
  await expect(review(page)).toContainText("You will no longer be an administrator");
  await expect(review(page)).not.toContainText(/can sign in/);
});

test("an import sees what is staged, notices a changed file and keeps its importer", async ({ page, whocan }) => {
  await goTo(page, "People");
  await press(page, "New group");
  await dialog(page).getByLabel("Id").fill("night-desk");
  await press(dialog(page), "Stage");
  await goTo(page, "Import and export");
  const [file, input] = [join(whocan.folder, "file"), page.getByLabel("File to import")];
  await writeFile(file, "group,member\nnight-desk,user:eve\n");
  await input.setInputFiles(file);
  await expect(page.getByRole("button", { name: "Review the import…" })).toBeVisible();

  const users = [{ id: whocan.admin, active: false }];
  const elements = [{ kind: "content-admin", path: "/", acl: [{ principal: "user:eve", allow: ["PROTECT"] }] }];
  await writeFile(file, JSON.stringify({ format: "whocan/1", users, elements }));
  await page.getByRole("checkbox", { name: /^Create users and groups/ }).check();
  await expect(page.getByRole("alert")).toContainText("has changed or moved since it was chosen");
  await input.setInputFiles(file);
  await expect(page.getByLabel("Keep me as an administrator")).toBeChecked();
  await press(page, "Review the import…");
  await expect(review(page)).toBeVisible();
  await commit(page);
  for (const user of [whocan.admin, "eve"]) expect(await whocan.may(user, "PROTECT", "content-admin:/")).toBe(true);
});

test("an export is of the moment on show, and is named for it", async ({ page, whocan }) => {
  const exported = async (name: string) => {
    const saved = page.waitForEvent("download");
    await page.getByRole("link", { name, exact: true }).click();
    return { name: (await saved).suggestedFilename(), text: await readFile(await (await saved).path(), "utf8") };
  };
  await whocan.change(whocan.admin, assign("/Desk", { allow: { principal: "user:eve", permissions: ["LIST"] } }));
  await goTo(page, "Import and export");
  const row = "/Desk,folder,user:eve,LIST";
  const present = await exported("ACL table");
  expect(present.text).toContain(row);
  expect(present.name).toMatch(/^ACL entries \(partial, [\d-]{10}, revision 3\)\.csv$/);

  await page.goto("/import?at=2");
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  const past = await exported("ACL table");
  expect(past.text).toContain("/Desk,folder,group:team");
  expect(past.text).not.toContain(row);
  expect(past.name).toMatch(/^ACL entries \(partial, past, [\d-]{10}, revision 2\)\.csv$/);
  expect((await exported("Bundle")).name).toMatch(/^whocan bundle \(past, [\d-]{10}, revision 2\)\.json$/);
});
