// Administrators, roles, master ACLs and one's own account.
import type { Page } from "@playwright/test";
import { commit, enter, find, goTo, live, openFolder, pick, review, tray } from "../harness/console.ts";
import { PASSWORD, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Settings");
});

function region(page: Page, name: string) {
  return page.getByRole("region", { name, exact: true });
}

async function assignOn(page: Page, folder: string, action: string) {
  await goTo(page, "Content");
  await openFolder(page, folder);
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await form.getByLabel("Action").selectOption(action);
  return form;
}

async function finish(page: Page) {
  await page.getByRole("dialog").getByRole("button", { name: "Review…" }).click();
  await expect(review(page)).toBeVisible();
  await commit(page);
}

test("administrators are listed with their routes, and giving up the post is warned of", async ({ page }) => {
  const people = page.getByRole("list", { name: "Administrators" }).getByRole("listitem");
  await expect(people).toHaveText([/^Ada Okafor.*PROTECT.* by own entry/, /^Omar.*WRITE through administrators/]);
  await expectAccessible(page);

  await page.getByRole("button", { name: "Remove Ada Okafor" }).click();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("its last active holder");
  await expect(tray(page)).toBeHidden();

  await pick(page, "Add a person or group", "priya");
  await page.getByRole("button", { name: "PROTECT for Priya Nair" }).click();
  await page.getByRole("button", { name: "Remove Ada Okafor" }).click();
  await page.getByRole("button", { name: "Remove administrators" }).click();
  await expect(people).toHaveText([/^Priya Nair.*PROTECT by own entry/]);
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await expect(review(page)).toContainText("You will no longer be an administrator");
  await expect(review(page)).toContainText("This makes a full administrator of Priya Nair");
  await commit(page);
  await expect(page.getByText("This screen is for those who manage access")).toBeVisible();
});

test("opening elements with no ACL says how many there are, and is previewed", async ({ page, whocan }) => {
  const setting = region(page, "Elements with no ACL");
  const [reach] = /\d+ elements/.exec(await setting.innerText()) ?? ["no count"];
  await setting.getByRole("button", { name: "Open to everyone" }).click();
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await expect(review(page)).toContainText(`This opens ${reach} to everyone`);
  await commit(page);
  expect(await whocan.cli("check", "carla", "WRITE", "/Design/Old templates")).toMatchObject({ status: 0 });
});

test("a custom role is made, given from the bulk form, renamed and deleted", async ({ page, whocan }) => {
  await page.getByRole("tab", { name: "Roles" }).click();
  await expect(region(page, "Author")).toContainText("built in");
  await page.getByRole("button", { name: "New role" }).click();
  await page.getByLabel("Name", { exact: true }).fill("reviewer");
  await page.getByLabel("LIST on folder").check();
  await page.getByRole("button", { name: "Stage", exact: true }).click();
  await expect(page.getByRole("alert")).toHaveText(/The name Reviewer is taken/);
  await expectAccessible(page);
  await page.getByLabel("Name", { exact: true }).fill("Browser");
  await finish(page);
  await expectAccessible(page);

  const form = await assignOn(page, "/Legal", "Give a role");
  await pick(form, "Person or group", "bob");
  await form.getByLabel("Role").selectOption("Browser");
  await finish(page);
  expect(await whocan.cli("check", "bob", "LIST", "/Legal")).toMatchObject({ status: 0 });

  await goTo(page, "Settings", "Roles");
  await page.getByRole("button", { name: "Edit Browser" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Visitor");
  await finish(page);
  await expect(region(page, "Visitor")).toContainText("LIST");
  await expect(region(page, "Browser")).toBeHidden();
  await page.getByRole("button", { name: "Delete Visitor" }).click();
  await expect(review(page)).toContainText("Delete the role Visitor");
  await commit(page);
  await expect(region(page, "Visitor")).toBeHidden();
  expect(await whocan.cli("check", "bob", "LIST", "/Legal")).toMatchObject({ status: 0 });
});

test("a master ACL is made, applied from the bulk form, edited and deleted", async ({ page, whocan }) => {
  await page.getByRole("tab", { name: "Master ACLs" }).click();
  await page.getByRole("button", { name: "New master ACL" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Open day");
  await pick(page, "Add a person or group", "interns");
  await page.getByRole("button", { name: "READ for interns" }).click();
  await expectAccessible(page);
  await finish(page);
  await expect(region(page, "Open day")).toContainText(/interns.*allows READ/);
  await expectAccessible(page);

  const form = await assignOn(page, "/Legal", "Apply a master ACL");
  await form.getByLabel("Master ACL").selectOption("Open day");
  await finish(page);

  await find(page, "group:interns", "Entries");
  await page.getByRole("link", { name: "Open day" }).click();
  await page.getByRole("button", { name: "Edit Open day" }).click();
  await page.getByRole("button", { name: "READ for interns" }).click();
  await finish(page);
  await expect(region(page, "Open day")).toContainText("denies READ");
  await page.getByRole("button", { name: "Delete Open day" }).click();
  await expect(review(page)).toBeVisible();
  await commit(page);
  await expect(region(page, "Open day")).toBeHidden();
  expect(await whocan.cli("check", "bob", "READ", "/Legal")).toMatchObject({ status: 0 });
});

test("anyone changes their password, and makes and revokes a token", async ({ whocan, openAs, allowError }) => {
  allowError(answeredWith(403));
  const [page, elsewhere] = [await openAs("bob"), await openAs("bob")];
  await live(elsewhere);
  await goTo(page, "Your account");
  await page.getByLabel("Current password").fill("not the password");
  await page.getByLabel("New password").fill("a longer, newer one");
  await page.getByRole("button", { name: "Change password" }).click();
  await expect(page.getByRole("alert")).toContainText(/password/);
  await page.getByLabel("Current password").fill(PASSWORD);
  await page.getByRole("button", { name: "Change password" }).click();
  await elsewhere.getByLabel("User").fill("bob");
  await elsewhere.getByLabel("Password").fill("a longer, newer one");
  await elsewhere.getByRole("button", { name: "Sign in" }).click();
  await live(elsewhere);

  await page.getByLabel("Token name").fill("Nightly report");
  await page.getByRole("button", { name: "Create token" }).click();
  const headers = { authorization: `Bearer ${await page.getByLabel("New token").inputValue()}` };
  const status = async () => (await fetch(`${whocan.url}/api/v1/snapshot`, { headers })).status;
  expect(await status()).toBe(200);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Revoke Nightly report" }).click();
  await expectAccessible(page);
  await page.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
  await expect(region(page, "API tokens")).toContainText("There are no tokens.");
  await expect(page.getByLabel("New token")).toBeHidden();
  expect(await status()).toBe(401);
});

test("a service token is made, answers about anyone, and is revoked", async ({ page, whocan }) => {
  await page.getByRole("tab", { name: "Service tokens" }).click();
  await page.getByLabel("Token name").fill("Intranet");
  await page.getByRole("button", { name: "Create token" }).click();
  const headers = { authorization: `Bearer ${await page.getByLabel("New token").inputValue()}` };
  const ask = () => fetch(`${whocan.url}/api/v1/check?user=bob&permission=READ&element=/News`, { headers });
  expect(await (await ask()).json()).toMatchObject({ allowed: true });
  await page.getByRole("button", { name: "Revoke Intranet" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
  await expect(region(page, "Service tokens")).toContainText("There are no tokens.");
  expect((await ask()).status).toBe(401);
});
