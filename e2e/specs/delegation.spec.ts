// A delegated manager's day. Mei holds PROTECT throughout /Magazines, and is no administrator.
import type { Page } from "@playwright/test";
import {
  assign,
  cell,
  commit,
  enter,
  find,
  goTo,
  inspector,
  openFolder,
  pick,
  review,
  tray,
} from "../harness/console.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan, "/", "mei");
});

async function adaAssigns(whocan: Server, top: string, edit: object) {
  const actions = [{ assign: { to: { elements: [top], subtree: true }, edit } }];
  expect((await whocan.api("ada", "POST", "/changes", { actions })).status).toBe(200);
}

async function search(page: Page, text: string) {
  await page.getByRole("button", { name: "Search", exact: true }).click();
  await page.getByRole("combobox", { name: "Search" }).fill(text);
  return page.getByRole("listbox", { name: "Search" }).getByRole("option");
}

test("she manages her part in the same console, and nothing beyond it", async ({ page, whocan }) => {
  await openFolder(page, "/Magazines/Good Table");
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await form.getByLabel("Action").selectOption("Give a role");
  await pick(form, "Person or group", "carla");
  await form.getByLabel("Role").selectOption("Author");
  await form.getByRole("button", { name: "Review…" }).click();
  await expect(review(page)).toContainText(/1 person gains WRITE on \d+ elements/);
  await commit(page);
  expect(await whocan.cli("check", "carla", "WRITE", "/Magazines/Good Table")).toMatchObject({ status: 0 });

  await cell(page, "PROTECT", "Mei Tanaka").press("u");
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await expect(review(page)).toContainText("You will lose PROTECT on 1 element");
  await page.keyboard.press("Escape");
  await tray(page).getByRole("button", { name: "Discard" }).click();

  await find(page, "/Marketing");
  await expect(inspector(page)).toContainText("Read only. You need PROTECT on /Marketing.");
});

test("she reads the directory and settings, and is told what editing them needs", async ({ page }) => {
  await find(page, "user:bob");
  await expect(page.getByText("Read only. You need WRITE on content-admin.")).toBeVisible();
  await expect(page.getByRole("button", { name: "New user" })).toBeDisabled();
  await expect(page.getByRole("main")).not.toContainText("bob@example.com");
  await expectAccessible(page);

  // Her copy stands in for the ACL of content-admin with entries that the real one does not have.
  await find(page, "user:omar", "Entries");
  await expect(page.getByText("No ACL names them")).toBeVisible();
  await page.getByRole("link", { name: "Settings" }).click();
  const administrators = page.getByRole("list", { name: "Administrators" }).getByRole("listitem");
  await expect(administrators).toHaveText(["Ada Okafor", "Omar Farouk"]);
  await expect(page.getByRole("button", { name: "Open to everyone" })).toBeDisabled();
  await expectAccessible(page);
});

test("what is hidden from her is in no tree, search or count until she is let in", async ({ page, whocan, openAs }) => {
  const ada = await openAs("ada");
  for (const reader of [ada, page]) await find(reader, "group:marketing", "Entries");
  const entries = async (of: Page) => {
    const tally = await of.getByRole("region", { name: "Details" }).getByRole("status").innerText();
    return Number(tally.replace(/\D/g, ""));
  };
  expect(await entries(page)).toBeLessThan(await entries(ada));
  await page.getByLabel("Filter by name").fill("Payroll");
  await expect.poll(() => entries(page)).toBe(0);

  // She may list the root, so she knows of Finance, but of nothing in it.
  await goTo(page, "Content");
  await openFolder(page, "/Finance");
  await expect(page.getByText("You may not list this")).toBeVisible();
  const payroll = page.getByRole("treeitem", { name: "Payroll" });
  await expect(payroll).toBeHidden();
  const found = await search(page, "Payroll");
  await expect(found).toHaveText([/^payrollgroup/]);

  await adaAssigns(whocan, "/Finance", { allow: { principal: "user:mei", permissions: ["READ", "LIST"] } });
  await expect(found.first()).toHaveText("Payroll/Finance");
  await page.keyboard.press("Escape");
  await expect(payroll).toBeVisible();
  await adaAssigns(whocan, "/Finance", { remove_principal: { principal: "user:mei" } });
  await expect(payroll).toBeHidden();
  await expect(page.getByText("You may not list this")).toBeVisible();
});

test("her console follows her rights as they go and return", async ({ page, whocan }) => {
  await find(page, "user:carla");
  const heading = page.getByRole("heading", { name: /^Carla/ });
  await expect(heading).toBeVisible();
  const protect = { principal: "user:mei", permissions: ["PROTECT"] };
  await adaAssigns(whocan, "/Magazines", { unset: protect });
  await expect(page.getByText("This screen is for those who manage access")).toBeVisible();
  await expect(page.getByRole("link", { name: "People" })).toBeHidden();
  await adaAssigns(whocan, "/Magazines", { allow: protect });
  await expect(heading).toBeVisible();

  const actions = [{ add_member: { group: "administrators", member: "user:mei" } }];
  expect((await whocan.api("ada", "POST", "/changes", { actions })).status).toBe(200);
  await expect(page.getByRole("button", { name: "New user" })).toBeEnabled();
  await expect(page.getByRole("main")).toContainText("carla@example.com");
});

test("a staged folder can be edited where the folders above it are hidden", async ({ whocan, openAs }) => {
  const manuscript = "/Books/Fiction/The Salt Orchard/Manuscript";
  await whocan.change("ada", assign(manuscript, { allow: { principal: "user:carla", permissions: ["PROTECT"] } }));
  const page = await openAs("carla");
  await openFolder(page, "/Shared with you/Manuscript");
  await page.getByRole("button", { name: "New", exact: true }).click();
  await page.getByRole("menuitem", { name: "Folder…" }).click();
  await page.getByRole("dialog").getByLabel("Name").fill("Proofs");
  await page.getByLabel("Give it its own ACL instead").check();
  await page.getByRole("button", { name: "Review…" }).click();
  await review(page).getByRole("button", { name: "Keep editing" }).click();
  await openFolder(page, "/Proofs");
  await cell(page, "WRITE", "design").click();
  await commit(page);
  const { stdout } = await whocan.cli("check", "francesca.bellini", "WRITE", `${manuscript}/Proofs`);
  expect(stdout).toContain("design is allowed WRITE");
});
