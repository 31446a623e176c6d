// Editing ACLs, and what happens to the edits when a save fails, collides or is cut short.
import type { Page } from "@playwright/test";
import {
  cell,
  commit,
  download,
  enter,
  inspector,
  openFolder,
  pick,
  review,
  tray,
  unguardNews,
} from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const FOLDER = "/News/Politics";

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, FOLDER);
});

async function allowCarla(page: Page) {
  await pick(inspector(page), "Add a person or group", "carla");
  await inspector(page)
    .getByRole("button", { name: /^WRITE for Carla/ })
    .click();
  await expect(tray(page)).toContainText("1 person gains WRITE on 1 element");
}

function assign(whocan: Server, path: string, edit: object) {
  return whocan.api("omar", "POST", "/changes", { actions: [{ assign: { to: { elements: [path] }, edit } }] });
}

test("a cell goes round allow, deny and unset, and going full circle stages nothing", async ({ page }) => {
  const write = cell(page, "WRITE", "editors");
  await expect(write).toHaveAccessibleName(/allowed$/);
  await write.click();
  await expect(write).toHaveAccessibleName(/denied$/);
  await expect(tray(page)).toContainText(/1 staged change.*lose WRITE on 1 element/);
  await expectAccessible(page);
  await write.press("u");
  await expect(write).toHaveAccessibleName(/unset$/);
  await write.press("Space");
  await expect(tray(page)).toBeHidden();
});

test("an edit that would change nothing says so", async ({ page }) => {
  await openFolder(page, "/Sport");
  await page.getByRole("button", { name: "More ACL actions" }).click();
  await page.getByRole("menuitem", { name: "Reset to the container’s ACL" }).click();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("This would change nothing");
  await expect(tray(page)).toBeHidden();
});

test("an edit to a folder leaves its contents alone until it is applied to them", async ({ page }) => {
  await allowCarla(page);
  await inspector(page).getByRole("button", { name: "Apply the same edit to the contents" }).click();
  await expect(tray(page)).toContainText(/1 person gains WRITE on \d\d+ elements/);
  await commit(page);
  await expect(cell(page, "WRITE", "interns")).toHaveAccessibleName(/denied$/);
});

test("a restriction overrides every entry, and says so", async ({ page, whocan }) => {
  await unguardNews(whocan);
  await inspector(page).getByRole("button", { name: "Restrict READ to administrators" }).click();
  await commit(page);
  await pick(page, "View as", "bob");
  await expect(inspector(page).getByRole("listitem", { name: "READ" })).toContainText("restricted to administrators");
  expect((await whocan.cli("check", "bob", "READ", FOLDER)).status).toBe(1);
});

test("who can opens groups into people, and leads to each one's reason", async ({ page, whocan }) => {
  await inspector(page).getByRole("tab", { name: "Who can" }).click();
  const { stdout } = await whocan.cli("report", "--element", FOLDER, "--format", "csv");
  await inspector(page)
    .getByRole("button", { name: `WRITE ${stdout.match(/WRITE/g)?.length}`, exact: true })
    .click();
  await expectAccessible(page);
  await inspector(page).getByLabel("Filter people").fill("tomas");
  await inspector(page).getByRole("option").first().click();
  await expect(inspector(page).getByRole("listitem", { name: "WRITE" })).toContainText("Allowed");
});

test("the bulk form shows all, some or none, and acts on exactly the selected rows", async ({ page }) => {
  await page.getByRole("checkbox", { name: "Look inside" }).check();
  const rows = page.getByRole("grid", { name: "Elements" }).getByRole("row");
  await rows.nth(1).getByRole("gridcell").first().click();
  await rows
    .nth(4)
    .getByRole("gridcell")
    .last()
    .click({ modifiers: ["Shift"] });
  await expect(page.getByText("4 selected")).toBeVisible();
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Person or group", "carla");
  await expect(form.getByRole("row", { name: /^Carla/ })).not.toContainText(/all|some/);
  await expect(form.getByRole("row", { name: /^editors/ })).toContainText("all");
  await form.getByRole("checkbox", { name: "WRITE" }).check();
  await form.getByRole("button", { name: "Stage" }).click();
  await expect(tray(page)).toContainText("1 person gains WRITE on 4 elements");

  await page.getByRole("button", { name: /^Select all \d+/ }).click();
  await page.getByRole("button", { name: "Assign…" }).click();
  await pick(form, "Person or group", "carla");
  await expect(form.getByRole("row", { name: /^Carla/ })).toContainText("some");
});

test("a failed save keeps the edits and says why, and they survive a reload", async ({ page, whocan }) => {
  await allowCarla(page);
  await page.reload();
  await expect(tray(page)).toContainText("1 person gains WRITE");
  await whocan.stop();
  await expect(page.getByRole("region", { name: "Connection" })).toContainText("The server did not answer");
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(review(page).getByRole("alert")).toContainText("The server did not answer");
  await expectAccessible(page);
  expect(await whocan.may("carla", "WRITE", FOLDER)).toBe(false);

  await whocan.start();
  await commit(page);
  expect(await whocan.may("carla", "WRITE", FOLDER)).toBe(true);
});

test("staged changes wait out an expired session", async ({ page, whocan }) => {
  await allowCarla(page);
  const { csrf_token } = (await (await page.request.get("/api/v1/session")).json()) as { csrf_token: string };
  await page.request.delete("/api/v1/session", { headers: { "x-csrf-token": csrf_token, origin: whocan.url } });
  await expect(page.getByText("Your session has ended")).toBeVisible();
  await whocan.signIn(page);
  await page.reload();
  await expect(tray(page)).toContainText("1 person gains WRITE");
});

test("a conflict shows what changed, and both edits stand afterwards", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(409));
  await allowCarla(page);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await assign(whocan, FOLDER, { deny: { principal: "group:finance", permissions: ["READ"] } });
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(review(page).getByRole("alert")).toContainText(/finance/);
  await expect(review(page)).toContainText("Nothing was committed");
  expect(await whocan.may("carla", "WRITE", FOLDER)).toBe(false);

  await commit(page);
  expect(await whocan.may("carla", "WRITE", FOLDER)).toBe(true);
  await expect(cell(page, "READ", "finance")).toHaveAccessibleName(/denied$/);
});

test("an unrelated change does not collide", async ({ page, whocan }) => {
  await allowCarla(page);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  expect((await assign(whocan, "/Legal", { deny: { principal: "user:tomas", permissions: ["READ"] } })).status).toBe(
    200,
  );
  await commit(page);
  expect(await whocan.may("carla", "WRITE", FOLDER)).toBe(true);
});

test("staged changes are previewed again when someone else commits", async ({ page, whocan }) => {
  await allowCarla(page);
  await assign(whocan, FOLDER, { allow: { principal: "user:carla", permissions: ["WRITE"] } });
  await expect(tray(page)).toContainText("All of this is already so");
  await whocan.api("ada", "POST", "/changes", { actions: [{ delete_principal: { principal: "user:carla" } }] });
  await expect(tray(page)).toContainText("No longer possible");
  await tray(page).getByRole("button", { name: "Drop what fails" }).click();
  await expect(tray(page)).toBeHidden();
});

test("the address holds the place, so Back and a pasted link work", async ({ page, context }) => {
  await page.keyboard.press("Control+k");
  await expectAccessible(page);
  await page.getByRole("combobox", { name: "Search" }).fill("Finance/Payroll");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Payroll");
  await expect(page.getByRole("main")).toBeFocused();
  await page.getByLabel("Filter by name").fill("100% & <b>");
  const pasted = await context.newPage();
  await pasted.goto(page.url());
  await expect(pasted.getByLabel("Filter by name")).toHaveValue("100% & <b>");
  await page.goBack();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Politics");
});

test("the list is exported as it is shown", async ({ page }) => {
  await pick(page, "View as", "bob");
  await page.getByLabel("Filter by name").fill("guide");
  await expect(page.getByRole("grid", { name: "Elements" }).getByRole("row")).toHaveCount(2);
  const csv = await download(page, "Export this list as CSV");
  expect(csv).toMatch(
    /^\ufeffkind,path,bob can,entries,restricted\r?\ndocument,\/News\/Politics\/Desk guide.md,READ,\d+,\r?\n$/,
  );
});

test("an edit made while a commit is under way is refused, not lost", async ({ page }) => {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/changes", async (route) => (await released, route.continue()));
  await allowCarla(page);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Commit" }).click();
  await page.keyboard.press("Escape");
  await cell(page, "READ", "staff").click();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("A commit is under way");
  release();
  await expect(tray(page)).toBeHidden();
});
