// An administrator's day among users and groups, and the limits on one who lacks PROTECT on content-admin.
import type { Page } from "@playwright/test";
import { commit, download, enter, find, goTo, live, pick, review, tray } from "../harness/console.ts";
import { PASSWORD, expect, expectAccessible, test } from "../harness/index.ts";

function details(page: Page) {
  return page.getByRole("region", { name: "Details" });
}

function listed(page: Page, name: string) {
  return details(page)
    .getByRole("listitem")
    .filter({ has: page.getByText(name, { exact: true }) });
}

async function more(page: Page, command: string) {
  await details(page).getByRole("button", { name: "More actions" }).click();
  await page.getByRole("menuitem", { name: command }).click();
}

async function newUser(page: Page, id: string, name: string) {
  await page.getByRole("button", { name: "New user" }).click();
  const form = page.getByRole("dialog", { name: "New user" });
  await form.getByRole("textbox", { name: /^Id/ }).fill(id);
  await form.getByLabel("Display name").fill(name);
  await form.getByRole("button", { name: "Stage" }).click();
  return form;
}

const MANUSCRIPT = "/Books/Fiction/The Salt Orchard/Manuscript";

test.describe("with PROTECT on content-admin", () => {
  test.beforeEach(({ page, whocan }) => enter(page, whocan));

  test("a new user is committed, invited, and signs in by the link", async ({ page, browser, context }) => {
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    await goTo(page, "People");
    const form = await newUser(page, "BOB", "<b>Zoë</b> 100%");
    await expect(form.getByRole("alert")).toHaveText(/The user bob already exists/);
    await expectAccessible(page);
    await form.getByRole("textbox", { name: /^Id/ }).fill("zoë/100%");
    await form.getByRole("button", { name: "Stage" }).click();
    await expect(details(page).getByRole("heading", { name: "<b>Zoë</b> 100%" })).toBeVisible();
    await expect(details(page)).toContainText("Commit first, then invite them");
    await page.getByRole("button", { name: "Review and commit…" }).click();
    await expect(review(page)).toContainText("1 person gains READ");
    await commit(page);

    await page.getByRole("button", { name: "Create invitation link" }).click();
    await page.getByRole("button", { name: "Copy" }).click();
    await expect(page.getByRole("status", { name: "Messages" })).toContainText("Copied.");
    await expectAccessible(page);
    const link = await page.evaluate(() => navigator.clipboard.readText());
    await expect(page.getByLabel("One-time link")).toHaveValue(link);

    const newcomer = await browser.newPage();
    await newcomer.goto(link);
    await newcomer.getByLabel("New password").fill(PASSWORD);
    await newcomer.getByRole("button", { name: "Set password and sign in" }).click();
    await expect(newcomer.getByRole("button", { name: "Account" })).toHaveText("<b>Zoë</b> 100%");
    await newcomer.close();
    await page.reload();
    await expect(page.getByRole("button", { name: "Create reset link" })).toBeVisible();
    await expect(page.getByLabel("One-time link")).toBeHidden();
  });

  test("the directory is searched, walked by keyboard and exported", async ({ page }) => {
    await page.goto("/people?who=user:bobb");
    await expect(details(page)).toContainText("Did you mean bob?");
    await page.getByLabel("Search people and groups").fill("bob@");
    const directory = page.getByRole("grid", { name: "People and groups" });
    await expect(directory.getByRole("row")).toHaveText([/Name/, /Bob Lindgren/]);
    await directory.press("ArrowDown");
    await expect(listed(page, "editors")).toContainText("direct");
    await expect(listed(page, "interns")).toContainText("through summer-2026");
    await expectAccessible(page);
    expect(await download(page, "Export the directory")).toContain("user,bob,Bob Lindgren,bob@example.com,active,");
    expect(await download(page, "Export this list")).toContain("group,interns,Interns,through summer-2026");
    await listed(page, "interns").getByRole("link").click();
    await expect(listed(page, "Bob Lindgren")).toContainText("through summer-2026");
    await page.goBack();
    await page.getByRole("link", { name: "What they can access" }).click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("What Bob Lindgren can access");
  });

  test("nesting a group is previewed, and a cycle is refused and named", async ({ page, whocan }) => {
    await find(page, "group:summer-2026");
    await pick(details(page), "Add a member", "staff");
    await expect(details(page).getByRole("alert")).toHaveText(/cycle: summer-2026 holds staff holds interns holds/);
    await expect(tray(page)).toBeHidden();

    await page.getByRole("tab", { name: "Groups" }).click();
    await pick(details(page), "Add to a group", "finance");
    await expect(listed(page, "finance")).toContainText("staged");
    await expect(tray(page)).toContainText(/6 people gain WRITE on \d+ elements/);
    expect(await whocan.may("bob", "WRITE", "/Finance")).toBe(false);
    await commit(page);
    expect(await whocan.may("bob", "WRITE", "/Finance")).toBe(true);

    await page.getByRole("button", { name: "Remove summer-2026 from finance" }).click();
    await expect(tray(page)).toContainText(/6 people lose WRITE/);
  });

  test("a group is created and renamed, and its page follows", async ({ page }) => {
    await goTo(page, "People");
    await page.getByRole("button", { name: "New group" }).click();
    await page.getByRole("textbox", { name: /^Id/ }).fill("nights");
    await page.getByRole("button", { name: "Stage", exact: true }).click();
    await pick(details(page), "Add a member", "carla");
    await page.getByRole("button", { name: "Edit…" }).click();
    await page.getByRole("textbox", { name: /^Id/ }).fill("night-desk");
    await page.keyboard.press("Enter");
    await expect(review(page)).toBeVisible();
    await commit(page);
    await expect(details(page).getByRole("heading")).toHaveText("night-desk");
    await expect(details(page).getByRole("listitem")).toHaveText([/^Carla.*direct/]);
  });

  test("deactivation ends an open session and a token at once", async ({ page, whocan, openAs }) => {
    const bob = await openAs("bob");
    await live(bob);
    expect((await whocan.api("bob", "GET", "/snapshot")).status).toBe(200);
    await find(page, "user:bob");
    await more(page, "Deactivate…");
    await expect(review(page)).toContainText("1 person loses READ");
    await commit(page);
    await expect(bob.getByText("Your session has ended")).toBeVisible();
    expect((await whocan.api("bob", "GET", "/snapshot")).status).toBe(401);

    await more(page, "Reactivate…");
    await expect(review(page)).toContainText("1 person gains READ");
    await commit(page);
    expect(await whocan.may("bob", "READ", "/News")).toBe(true);
    expect((await whocan.api("bob", "GET", "/snapshot")).status, "the old token stays dead").toBe(401);
  });

  test("someone leaves: their entries and groups go to a successor", async ({ page, whocan }) => {
    expect(await whocan.may("tomas", "WRITE", MANUSCRIPT)).toBe(false);
    await find(page, "user:carla", "Entries");
    await expect(listed(page, "Manuscript")).toContainText(/allows READ.*WRITE.*LIST/);
    expect(await download(page, "Export these entries")).toContain(`user:carla,folder,${MANUSCRIPT},READ WRITE LIST,`);
    await page.getByRole("button", { name: "Hand over…" }).click();
    const form = page.getByRole("dialog", { name: /^Hand over from Carla/ });
    await pick(form, "Who takes over", "tomas");
    await expect(form.getByRole("status")).toContainText("1 person gains WRITE");
    await form.getByLabel(/their place in/).check();
    await form.getByLabel(/^Deactivate them/).check();
    await expectAccessible(page);
    await form.getByRole("button", { name: "Review…" }).click();
    await expect(review(page)).toBeVisible();
    await commit(page, "Carla has left");

    await expect(details(page)).toContainText(/inactive.*No ACL names them/);
    expect(await whocan.may("tomas", "WRITE", MANUSCRIPT)).toBe(true);
    await find(page, "user:tomas");
    await expect(listed(page, "contractors")).toContainText("through");
  });

  test("a re-created name has nothing", async ({ page, whocan }) => {
    expect(await whocan.may("carla", "WRITE", MANUSCRIPT)).toBe(true);
    await whocan.token("carla");
    await find(page, "user:carla");
    await more(page, "Delete this user…");
    await expect(review(page)).toContainText("1 person loses WRITE");
    await commit(page);
    await newUser(page, "carla", "Another Carla");
    await commit(page);
    await expect(details(page)).toContainText("There are no tokens.");
    await page.getByRole("tab", { name: "Groups" }).click();
    await expect(details(page)).toContainText("In no group");
    await page.getByRole("tab", { name: "Entries" }).click();
    await expect(details(page)).toContainText("No ACL names them");
    expect(await whocan.may("carla", "WRITE", MANUSCRIPT)).toBe(false);
  });

  test("the last holder of PROTECT can be neither deactivated nor deleted", async ({ page }) => {
    for (const command of ["Deactivate…", "Delete this user…"]) {
      await find(page, "user:ada");
      await more(page, command);
      await expect(page.getByRole("status", { name: "Messages" })).toContainText("its last active holder");
      await page.getByRole("button", { name: "Dismiss" }).click();
      await expect(tray(page)).toBeHidden();
    }
  });
});

test("without PROTECT on content-admin, every route to it says what is missing", async ({ page, whocan }) => {
  const edit = { allow: { principal: "group:leadership", permissions: ["PROTECT"] } };
  const actions = [{ assign: { to: { elements: ["content-admin:/"] }, edit } }];
  expect((await whocan.api("ada", "POST", "/changes", { actions })).status).toBe(200);
  const missing = /You need PROTECT on content-admin/;
  await enter(page, whocan, "/", "omar");

  await find(page, "user:omar");
  await pick(details(page), "Add to a group", "leadership");
  await expect(details(page).getByRole("alert")).toHaveText(missing);

  await find(page, "user:ada", "Invitation and sign-in");
  await expect(details(page)).toContainText(missing);
  await page.getByRole("button", { name: "Hand over…" }).click();
  await pick(page.getByRole("dialog"), "Who takes over", "omar");
  await page.getByRole("dialog").getByRole("button", { name: "Stage" }).click();
  await expect(page.getByRole("dialog")).toContainText(missing);
  await expect(page.getByRole("dialog").getByRole("alert")).toHaveText(/nothing here that you can hand over/);

  await page.getByRole("dialog").getByRole("button", { name: "Cancel" }).click();
  await goTo(page, "Settings");
  await expect(page.getByRole("region", { name: "The content-admin ACL" })).toContainText(missing);
  await expect(tray(page)).toBeHidden();

  await find(page, "user:omar");
  await pick(details(page), "Add to a group", "finance");
  await commit(page);
  await expect(listed(page, "finance")).toContainText("direct");
});
