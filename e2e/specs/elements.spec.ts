// Creating, renaming, moving, copying and deleting elements, and what each does to access.
import type { Page } from "@playwright/test";
import { cell, commit, enter, inspector, openFolder, pick, review, tray, unguardNews } from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const dialog = (page: Page) => page.getByRole("dialog");
const row = (page: Page, name: string) =>
  page
    .getByRole("grid", { name: "Elements" })
    .getByRole("row")
    .filter({ has: page.getByText(name, { exact: true }) });

async function visit(page: Page, whocan: Server, user: string, folder = "") {
  await enter(page, whocan, "/", user);
  await openFolder(page, folder);
}

async function choose(page: Page, menu: string, item: string) {
  await page.getByRole("button", { name: menu, exact: true }).click();
  await page.getByRole("menuitem", { name: item }).click();
}

async function press(page: Page, button: string) {
  await dialog(page).getByRole("button", { name: button, exact: true }).click();
}

async function create(page: Page, item: string, name: string) {
  await choose(page, "New", item);
  await dialog(page).getByLabel("Name").fill(name);
  await press(page, "Create");
  await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText(name);
}

async function inspect(page: Page, name: string) {
  await row(page, name).getByRole("gridcell").nth(2).click();
}

async function reviewAndCommit(page: Page) {
  await press(page, "Review…");
  await expect(review(page)).toBeVisible();
  await commit(page);
}

/** Exit status 0 is yes, 1 is no, and 2 is that there is no such element. */
async function check(whocan: Server, user: string, permission: string, element: string) {
  return ["yes", "no", "missing"][(await whocan.cli("check", user, permission, element)).status];
}

async function change(whocan: Server, ...actions: object[]) {
  expect(await whocan.api("ada", "POST", "/changes", { actions })).toMatchObject({ status: 200 });
}

test.beforeEach(({ whocan }) => unguardNews(whocan));

const KINDS = [
  { kind: "folder", item: "Folder…", shelf: "/News", from: "/News", to: "/Books" },
  { kind: "document", item: "Empty document…", shelf: "/News", from: "/News", to: "/Books" },
  { kind: "category", item: "Category…", shelf: "/Categories", from: "", to: "/Genres" },
  { kind: "layout-descriptor", item: "Layout descriptor…", shelf: "/Layouts/Story", from: "/Story", to: "/Book page" },
  { kind: "doc-type", item: "Document type…", shelf: "/Document types", from: "" },
  { kind: "field", item: "Field…", shelf: "/Fields", from: "" },
  { kind: "layout-style", item: "Layout style…", shelf: "/Layouts", from: "" },
];

for (const { kind, item, shelf, from, to } of KINDS) {
  test(`an administrator creates, renames, copies, deletes and moves a ${kind}`, async ({ page, whocan }) => {
    const exists = async (path: string) => (await check(whocan, "ada", "READ", `${kind}:${path}`)) === "yes";
    await visit(page, whocan, "ada", shelf);
    await create(page, item, "Aardvark");

    await choose(page, "Actions", "Rename…");
    await dialog(page).getByLabel("Name").fill("Abacus");
    await page.keyboard.press("Enter");
    await expect(row(page, "Abacus")).toBeVisible();
    expect([await exists(`${from}/Aardvark`), await exists(`${from}/Abacus`)]).toEqual([false, true]);

    await choose(page, "Actions on this element", "Copy…");
    await expect(dialog(page).getByLabel("Name")).toHaveValue("Abacus copy");
    await reviewAndCommit(page);
    expect(await exists(`${from}/Abacus copy`)).toBe(true);

    await inspect(page, "Abacus copy");
    await choose(page, "Actions", "Delete…");
    await reviewAndCommit(page);
    expect(await exists(`${from}/Abacus copy`)).toBe(false);

    await inspect(page, "Abacus");
    await page.getByRole("button", { name: "Actions", exact: true }).click();
    const move = page.getByRole("menuitem", { name: "Move…" });
    if (!to) return expect(move).toContainText("have no container");
    await move.click();
    await pick(dialog(page), "Destination", to.slice(1));
    await reviewAndCommit(page);
    expect([await exists(`${from}/Abacus`), await exists(`${to}/Abacus`)]).toEqual([false, true]);
  });
}

test("the dialog shows the ACL that would be copied, and an ACL of its own is reviewed", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/News");
  await choose(page, "New", "Folder…");
  await expect(dialog(page)).toContainText("It gets this copy of the ACL of /News");
  await dialog(page).getByLabel("Name").fill("Politics");
  await expect(dialog(page).getByRole("alert")).toContainText("already taken");
  await expectAccessible(page);
  await dialog(page).getByLabel("Name").fill("Embargoed");
  await dialog(page).getByLabel("Give it its own ACL instead").check();
  await dialog(page).getByRole("button", { name: "WRITE for reporters: allowed" }).click();
  await reviewAndCommit(page);
  expect(await check(whocan, "tomas", "WRITE", "/News/Embargoed")).toBe("no");
  expect(await check(whocan, "tomas", "READ", "/News/Embargoed")).toBe("yes");
});

test("someone who may add to a folder but not read it is told that its ACL is hidden", async ({ page, whocan }) => {
  const acl = [{ principal: "user:tomas", allow: ["WRITE", "LIST"] }];
  await change(whocan, { create: { kind: "folder", parent: "/", name: "Drop box", acl } });
  await visit(page, whocan, "tomas", "/Drop box");
  await choose(page, "New", "Folder…");
  await expect(dialog(page)).toContainText("the ACL of /Drop box, which is hidden from you");
  await expect(dialog(page).getByRole("grid")).toBeHidden();
});

test("a guardrail that the new element would break is named before anything is sent", async ({ page, whocan }) => {
  const rule = { rule: "always", principal: "group:publishers", permissions: ["PUBLISH"], under: "/News" };
  await change(whocan, { save_guardrail: { name: "Ready for press", ...rule } });
  await visit(page, whocan, "ada", "/News");
  await choose(page, "New", "Empty document…");
  await dialog(page).getByLabel("Name").fill("Late item.md");
  await expect(dialog(page).getByRole("alert")).toContainText("Ready for press");
  await expect(dialog(page).getByRole("button", { name: "Create" })).toBeDisabled();
});

test("creating in a folder whose ACL has a staged edit joins the staged changes", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/News");
  await cell(page, "WRITE", "reporters").click();
  await choose(page, "New", "Folder…");
  await dialog(page).getByLabel("Name").fill("Later");
  await reviewAndCommit(page);
  expect(await check(whocan, "tomas", "WRITE", "/News/Later")).toBe("no");
});

test("a copy keeps the originals' ACLs or takes the destination's, as previewed", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/Finance");
  await inspect(page, "Budgets");
  for (const [name, acls, readable] of [
    ["Kept", "the originals’ ACLs", "no"],
    ["Reset", "the destination’s ACL", "yes"],
  ] as const) {
    await choose(page, "Actions", "Copy…");
    await pick(dialog(page), "Destination", "News");
    await dialog(page).getByLabel("Name").fill(name);
    await dialog(page).getByLabel(acls).check();
    await expect(dialog(page).getByRole("region", { name: "Effect" })).toContainText(/people gain READ/);
    await expectAccessible(page);
    await reviewAndCommit(page);
    expect(await check(whocan, "tomas", "READ", `/News/${name}`)).toBe(readable);
  }
});

test("ticked rows move together, and may take the destination's ACL", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/News");
  for (const name of ["House style.md", "Sport"]) await row(page, name).getByRole("gridcell").first().click();
  await choose(page, "Actions", "Move…");
  await pick(dialog(page), "Destination", "Finance");
  await expect(dialog(page).getByRole("region", { name: "Effect" })).not.toContainText("lose");
  await dialog(page).getByLabel("Take the destination’s ACL").check();
  await expect(dialog(page).getByRole("region", { name: "Effect" })).toContainText(/people lose READ/);
  await reviewAndCommit(page);
  expect(await check(whocan, "tomas", "READ", "/Finance/House style.md")).toBe("no");
  expect(await check(whocan, "tomas", "READ", "/Finance/Sport/Desk guide.md")).toBe("no");
});

test.describe("a folder with a protected document in it", () => {
  const SECRET = "/News/Tips/Inner/Source.md";
  test.beforeEach(({ whocan }) =>
    change(
      whocan,
      { create: { kind: "folder", parent: "/News", name: "Tips" } },
      { create: { kind: "folder", parent: "/News/Tips", name: "Inner" } },
      { create: { kind: "document", parent: "/News/Tips/Inner", name: "Source.md", acl: [] } },
    ),
  );

  test("is neither deleted nor copied, and the dialog names the missing permission", async ({ page, whocan }) => {
    await visit(page, whocan, "tomas", "/News/Tips");
    for (const [item, permission] of [
      ["Delete…", "WRITE"],
      ["Copy…", "READ"],
    ] as const) {
      await choose(page, "Actions", item);
      await expect(dialog(page).getByRole("alert")).toContainText(`You need ${permission} on document:${SECRET}.`);
      await expectAccessible(page);
      await dialog(page).getByRole("button", { name: "Review…" }).press("Enter");
      await press(page, "Cancel");
      await expect(tray(page)).toBeHidden();
    }
  });

  test("is kept by the server when the document is hidden from the reader", async ({ page, whocan, allowError }) => {
    allowError(answeredWith(403));
    const edit = { deny: { principal: "user:tomas", permissions: ["LIST"] } };
    await change(whocan, { assign: { to: { elements: ["/News/Tips/Inner"] }, edit } });
    await visit(page, whocan, "tomas", "/News/Tips");
    await choose(page, "Actions", "Delete…");
    await press(page, "Review…");
    await review(page).getByRole("button", { name: "Commit" }).click();
    await expect(review(page).getByRole("alert")).toContainText("hidden from you");
    await expect(page.getByText("Source.md")).toHaveCount(0);
    expect(await check(whocan, "ada", "READ", SECRET)).toBe("yes");
  });
});

test("deleting the open folder leads to the one above", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/News/Sport");
  await choose(page, "Actions", "Delete…");
  await reviewAndCommit(page);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("News");
  expect(await check(whocan, "ada", "READ", "/News/Sport/Desk guide.md")).toBe("missing");
});

test("a type gets fields and layout styles, and a descriptor a client and a layout", async ({ page, whocan }) => {
  await visit(page, whocan, "ada", "/Document types/Invoice");
  await inspector(page).getByRole("tab", { name: "Details" }).click();
  await inspector(page).getByRole("button", { name: "Edit details…" }).click();
  await pick(dialog(page), "Fields", "Owner");
  await press(page, "Remove Amount");
  await pick(dialog(page), "Layout styles", "Story");
  await expectAccessible(page);
  await press(page, "Save");
  await expect(dialog(page)).toBeHidden();
  const links = inspector(page).getByRole("link");
  await expect(links).toHaveText(["Due date", "Owner", "Supplier", "Business letter", "Story"]);

  await links.last().click();
  await inspect(page, "Phone");
  await inspector(page).getByRole("button", { name: "Edit details…" }).click();
  await dialog(page).getByLabel("Client").fill("Watch");
  await pick(dialog(page), "Layout document", "Story (Print)");
  await press(page, "Save");
  await expect(inspector(page).getByRole("tabpanel")).toContainText(/ClientWatchLayout documentStory \(Print\)\.html/);
});

test("a name that looks like HTML stays text, on a phone too", async ({ page, whocan }) => {
  const name = '<img src=x onerror="alert(1)"> &amp; 100%';
  await visit(page, whocan, "tomas", "/News");
  await page.setViewportSize({ width: 390, height: 800 });
  await create(page, "Empty document…", name);
  await choose(page, "Actions on this element", "Delete…");
  await expect(dialog(page)).toContainText(name);
  await expect(page.locator("img")).toHaveCount(0);
  await reviewAndCommit(page);
  expect(await check(whocan, "ada", "READ", `/News/${name}`)).toBe("missing");
});
