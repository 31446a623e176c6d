// What auditors and managers are offered, and the settings and tokens that say who may do what.
import type { Page } from "@playwright/test";
import {
  assign,
  changes,
  commit,
  download,
  enter,
  find,
  goTo,
  inspector,
  live,
  openFolder,
  pick,
  press,
  review,
  tray,
} from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const AUDITOR = "lionel.prewitt";

function allowRead(element: string, principal: string) {
  return assign(element, { allow: { principal, permissions: ["READ"] } });
}

/** Words that only a control which changes something has. */
const CHANGES =
  /^(New|Assign|Edit|Delete|Remove|Add|Undo|Hand over|Give|Make it so|Take it away|Take out|Stage|Accept|Reopen|Publish|Withdraw|Check (out|in)|File in|Import(?! and)|Restrict|Create|Preview the fix|Actions|More)\b/;

async function expectOnlyUsableControls(page: Page) {
  const main = page.getByRole("main");
  await expect(main.getByRole("progressbar")).toHaveCount(0);
  // The map's zoom waits only for a cell to be chosen.
  const unusable = main.locator("[aria-disabled=true]:visible, :disabled:visible").filter({ hasNotText: "Zoom in" });
  await expect(unusable).toHaveCount(0);
  for (const role of ["button", "link", "combobox"] as const) {
    const lists = main.getByRole("list", { name: /Changes|findings/ }).getByRole(role, { name: CHANGES });
    await expect(main.getByRole(role, { name: CHANGES }), page.url()).toHaveCount(await lists.count());
  }
}

async function visitEachTab(page: Page, list: string) {
  const tabs = page.getByRole("tablist", { name: list }).getByRole("tab");
  await expect(tabs.first()).toBeVisible();
  for (const tab of await tabs.all()) {
    await tab.click();
    await expect(tab).toHaveAttribute("aria-selected", "true");
    await expectOnlyUsableControls(page);
  }
}

test("an auditor finds who could read the payroll last month, and who granted it", async ({ page, whocan }) => {
  await whocan.change("ada", assign("/Finance/Payroll", { remove_principal: { principal: "group:marketing" } }, true));
  await enter(page, whocan, "/", AUDITOR);
  await openFolder(page, "/Finance/Payroll");
  await inspector(page).getByRole("tab", { name: "Who can" }).click();
  await inspector(page).getByRole("button", { name: /^READ/ }).click();
  const marketer = inspector(page).getByRole("option", { name: /Georgia Pell/ });
  await inspector(page).getByLabel("Filter people").fill("Georgia");
  await expect(marketer).toBeHidden();

  await press(page, "As of…");
  await press(page, "30 days ago");
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  expect(await download(page, "Export who can")).toContain("georgia.pell");
  await marketer.click();
  const read = inspector(page).getByRole("listitem", { name: "READ" });
  await press(read, "Since when?");
  await expect(read).toContainText("Emmanuel Kouassi: “Share the agency cost sheet with marketing”");
  await expectAccessible(page);

  // A colleague's commit neither ends her look at the past nor is missing from her history.
  await whocan.change("ada", allowRead("/Books", "user:bob"));
  await read.getByRole("link", { name: /revision/ }).click();
  await expect(changes(page).first()).toContainText("bob");
  await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
  await expect(page.getByRole("region", { name: "The chosen change" })).toContainText(/people gain READ/);
});

test("an auditor is offered no control that she cannot use, on any screen", async ({ page, whocan }) => {
  test.slow();
  await enter(page, whocan, "/", AUDITOR);
  await openFolder(page, "/Legal/Litigation");
  await expect(inspector(page).getByRole("img", { name: "WRITE is for administrators only" })).toBeVisible();
  await expectAccessible(page);
  await visitEachTab(page, "About this element");
  await find(page, "House style");
  await pick(page, "View as", "bob");
  await visitEachTab(page, "About this element");
  await goTo(page, "Access");
  await expectOnlyUsableControls(page);
  for (const principal of ["user:bob", "group:editors"]) {
    await find(page, principal);
    await visitEachTab(page, "About them");
  }
  await goTo(page, "Map");
  await expectOnlyUsableControls(page);
  await goTo(page, "Findings");
  await visitEachTab(page, "Findings and guardrails");
  await goTo(page, "History");
  await changes(page).first().click();
  await expect(page.getByRole("link", { name: "Browse as it was before" })).toBeVisible();
  await expectOnlyUsableControls(page);
  await goTo(page, "Settings");
  await expect(page.getByRole("tab")).toHaveText([
    "Administrators",
    "Auditors",
    "Roles",
    "Master ACLs",
    "Mail and webhooks",
  ]);
  await visitEachTab(page, "Settings");
  await goTo(page, "Compare");
  await pick(page, "First person", "bob");
  await pick(page, "Second person", "priya");
  await expect(page.getByText("Holds, and the other does not:").first()).toBeVisible();
  await expectOnlyUsableControls(page);
  await goTo(page, "Import and export");
  await expectOnlyUsableControls(page);
  const saved = page.waitForEvent("download");
  await page.getByRole("link", { name: "Bundle" }).click();
  expect(await (await saved).failure()).toBeNull();
});

test("an auditor is appointed with a preview, and her open console follows", async ({ page, whocan, openAs }) => {
  const hers = await openAs("carla");
  await live(hers);
  const history = hers.getByRole("navigation", { name: "Screens" }).getByRole("link", { name: "History" });
  await expect(history).toBeHidden();

  await enter(page, whocan);
  await goTo(page, "Settings", "Auditors");
  await pick(page, "Add an auditor", "carla");
  await expect(page.getByRole("list", { name: "Auditors" })).toContainText("Carla");
  await expectAccessible(page);
  await press(tray(page), "Review…");
  await expect(review(page)).toContainText(/This lets Carla.* audit every name/);
  await commit(page, "For the audit");
  await history.click();
  await expect(changes(hers).first()).toContainText("For the audit");

  await page.getByRole("button", { name: /^Remove Carla.* from the auditors/ }).click();
  await commit(page);
  await expect(history).toBeHidden();
  await expect(hers.getByRole("main")).not.toContainText("For the audit");
});

test("a manager reads the history and findings of what she manages, and no more", async ({ page, whocan }) => {
  await enter(page, whocan, "/", "mei");
  await goTo(page, "History");
  await expect(changes(page).filter({ hasText: "cannot open the contributor guide" })).toBeVisible();
  await whocan.change("ada", allowRead("/Finance/Payroll", "user:bob"));
  await whocan.change("ada", allowRead("/Finance", "user:tomas"), allowRead("/Magazines", "user:tomas"));
  await expect(changes(page).first()).toContainText("Change the access to /Magazines");
  const { body } = await whocan.api("mei", "GET", "/history");
  await expect(changes(page)).toHaveCount((body as { items: unknown[] }).items.length);
  await changes(page).first().click();
  await page.getByRole("tab", { name: "Before and after" }).click();
  await expect(page.getByRole("list", { name: "Edits" })).toContainText("/Magazines");
  await expect(page.getByRole("main")).not.toContainText("Finance");
  await expect(page.getByRole("button", { name: "Undo…" })).toHaveAttribute("aria-disabled", "true");
  await expectAccessible(page);

  await goTo(page, "Findings");
  const findings = (await whocan.api("mei", "GET", "/findings?accepted=false")).body as { total: number };
  await expect(page.getByRole("navigation", { name: "Causes" }).getByRole("status")).toHaveText(
    new RegExp(`^${findings.total} open finding`),
  );
  await expect(page.getByRole("tab", { name: "Guardrails" })).toBeHidden();
  await expectAccessible(page);
});

test("the console points out that authors may give any ACL, until that is bounded", async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Settings");
  const warning = page.getByRole("region", { name: "Authors’ ACLs are not bounded" });
  await expect(warning).toBeHidden();
  await press(page, "Any ACL");
  await press(tray(page), "Review…");
  await expect(review(page)).toContainText("can give a new element any ACL");
  await commit(page);
  await goTo(page, "Findings");
  await expectAccessible(page);
  await press(warning, "Bound authors’ ACLs…");
  await commit(page);
  await expect(warning).toBeHidden();
  expect((await whocan.api("ada", "GET", "/settings")).body).toMatchObject({ own_acl: "bounded" });
});

test("a SCIM token and a read-only token are made in the console, and do only their part", async ({ page, whocan }) => {
  const status = async (token: string, method: string, path: string) =>
    (await fetch(whocan.url + path, { method, headers: { authorization: `Bearer ${token}` } })).status;
  const create = async (name: string) => {
    await page.getByLabel("Token name").fill(name);
    await press(page, "Create token");
    return page.getByLabel("New token").inputValue();
  };
  await enter(page, whocan);
  await goTo(page, "Settings", "SCIM tokens");
  await page.getByLabel("It may appoint").check();
  const scim = await create("Okta");
  await expect(page.getByRole("listitem").filter({ hasText: "Okta" })).toContainText("may appoint");
  await expectAccessible(page);
  expect([await status(scim, "GET", "/scim/v2/Users"), await status(scim, "GET", "/api/v1/users")]).toEqual([200, 403]);
  await press(page, "Revoke Okta");
  await press(page.getByRole("dialog"), "Revoke");
  await expect(page.getByText("There are no tokens.")).toBeVisible();
  expect(await status(scim, "GET", "/scim/v2/Users")).toBe(401);

  await goTo(page, "Your account");
  await page.getByLabel("Read-only").check();
  const reader = await create("Monitor");
  await expect(page.getByRole("listitem").filter({ hasText: "Monitor" })).toContainText("read-only");
  expect([
    await status(reader, "GET", "/api/v1/users/bob"),
    await status(reader, "DELETE", "/api/v1/users/bob"),
  ]).toEqual([200, 403]);
});
