// A second person: approval rules, changes that they hold, and compulsory reasons.
import type { Page } from "@playwright/test";
import {
  assign,
  cell,
  changes,
  commit,
  enter,
  find,
  goTo,
  live,
  pick,
  press,
  review,
  tray,
} from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";
import { allow, askForm, chosen, furnish, inbox, listed, messages, request, states } from "../harness/requests.ts";

test.use({ data: "empty" });
test.beforeEach(({ whocan }) => furnish(whocan));

const rule = (whocan: Server, under = "/Plans") =>
  whocan.change("ada", { save_approval_rule: { name: "Rule", under } });

async function stageWrite(page: Page, reason = "") {
  await find(page, "/Plans", "ACL");
  await pick(page, "Add a person or group", "emma");
  await cell(page, "WRITE", "Emma Lund").click();
  await press(tray(page), "Review…");
  await review(page).getByLabel("Reason").fill(reason);
}

test("a rule holds an administrator's change, which a second one approves", async ({ page, whocan, openAs }) => {
  await enter(page, whocan, "/", "ada");
  await goTo(page, "Findings", "Approval rules");
  await press(page, "New rule…");
  await page.getByLabel("Name", { exact: true }).fill("Plans");
  await pick(page, "Folder or other element", "/Plans");
  await expect(page.getByRole("dialog")).toContainText(/Can approve there: Ada Okafor.*Max Weber/);
  await expectAccessible(page);
  await press(page.getByRole("dialog"), "Review…");
  await commit(page);
  await expect(page.getByRole("list", { name: "Approval rules" })).toContainText("/Plans");
  await expectAccessible(page);

  await stageWrite(page, "She joins the project");
  await expect(tray(page)).toContainText("Needs approval");
  await expect(review(page)).toContainText("A second person must approve this change");
  await expect(review(page).getByRole("button", { name: "Commit" })).toHaveCount(0);
  await expectAccessible(page);
  await press(review(page), "Send for approval");
  await expect(tray(page)).toBeHidden();
  expect(await whocan.may("emma", "WRITE", "/Plans")).toBe(false);
  await press(messages(page), "Open it");
  await expect(chosen(page)).toContainText("It is your own, so someone else must decide it");
  await expect(chosen(page).getByRole("button", { name: "Approve" })).toHaveCount(0);

  const omar = await openAs("omar");
  await inbox(omar).click();
  await listed(omar).click();
  await expect(chosen(omar)).toContainText("1 person gains WRITE on 1 element");
  await chosen(omar).getByRole("tab", { name: "Steps" }).click();
  await expect(chosen(omar).getByRole("button", { name: /Take out/ })).toHaveCount(0);
  await press(chosen(omar), "Approve");
  await expect(chosen(page)).toContainText("Approved by Omar Farouk");
  expect(await whocan.may("emma", "WRITE", "/Plans")).toBe(true);
  await chosen(page).getByRole("link", { name: "See it in the history" }).click();
  await expect(changes(page).first()).toContainText("Ada Okafor, approved by Omar Farouk");
});

test("a manager learns of the rule from the server, and gets a declined change back", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(403));
  await rule(whocan);
  await enter(page, whocan, "/", "max");
  await stageWrite(page, "She joins the project");
  await press(review(page), "Commit");
  await expect(review(page)).toContainText("A second person must approve this change. Nothing was committed.");
  await press(review(page), "Send for approval");
  await press(messages(page), "Open it");
  await whocan.api("ada", "POST", "/requests/1/decline", { comment: "READ will do" });
  await expect(chosen(page)).toContainText(/Declined by Ada Okafor.*READ will do/);
  await chosen(page).getByRole("button", { name: "Put it back in the tray" }).dblclick();
  await expect(tray(page)).toContainText("1 staged change");
  await press(tray(page), "Review…");
  await expect(review(page).getByLabel("Reason")).toHaveValue("She joins the project");
  await expect(review(page)).toContainText("1 person gains WRITE");
});

test("the steps leave the tray only once the server has the request, through a reload too", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(/net::ERR_FAILED/);
  await enter(page, whocan, "/", "max");
  await stageWrite(page);
  await page.route("**/api/v1/requests", (route) => route.abort(), { times: 1 });
  await press(review(page), "Send for approval");
  await expect(review(page).getByRole("alert")).toContainText("safe to try again");
  expect(await states(whocan)).toEqual([]);

  await page.route("**/api/v1/requests", async (route) => (await route.fetch(), route.abort()), { times: 1 });
  await page.route("**/settle", (route) => route.abort());
  await press(review(page), "Send for approval");
  await expect(review(page)).toContainText("No answer came");
  await page.reload();
  await expect(tray(page)).toContainText("No answer came");
  await page.unrouteAll();
  await expect(messages(page)).toContainText("Sent as request 1");
  await expect(tray(page)).toBeHidden();
  expect(await states(whocan)).toEqual(["waiting"]);
});

test("an undo that gives access back is held, withdrawn, put back and approved", async ({ page, whocan, openAs }) => {
  await rule(whocan);
  await whocan.change("ada", assign("/Plans", { remove_principal: { principal: "user:max" } }));
  await enter(page, whocan, "/history", "ada");
  await changes(page).first().click();
  await press(page, "Undo…");
  await press(review(page), "Send for approval");
  await press(messages(page), "Open it");
  await press(chosen(page), "Withdraw");
  await expect(chosen(page)).toContainText("Withdrawn on");
  await page.reload();
  await live(page);
  await press(chosen(page), "Put it back in the tray");
  await press(tray(page), "Review…");
  await press(review(page), "Send for approval");
  await expect(tray(page)).toBeHidden();
  const omar = await openAs("omar", "/requests?request=2");
  await expect(chosen(omar).getByRole("tab", { name: "People (1)" })).toBeVisible();
  await press(chosen(omar), "Approve");
  await expect(chosen(omar)).toContainText("Approved by you");
  expect(await whocan.may("max", "PROTECT", "/Plans")).toBe(true);
});

test("an approver is told when a change would give them access, or has become impossible", async ({ page, whocan }) => {
  const forMax = await request(whocan, "ada", {
    actions: [assign("/Plans/Budget.xlsx", allow("user:max", "PUBLISH"))],
  });
  const forPlanners = await request(whocan, "ada", { actions: [assign("/Notes", allow("group:planners", "WRITE"))] });
  await enter(page, whocan, forMax, "max");
  await expect(chosen(page)).toContainText("You would gain access by this, so someone else must approve it");
  await expect(chosen(page).getByRole("button", { name: "Approve" })).toBeDisabled();
  await page.goto(forPlanners);
  await expect(chosen(page).getByRole("button", { name: "Approve" })).toBeEnabled();
  await whocan.change("ada", { delete_principal: { principal: "group:planners" } });
  await expect(chosen(page)).toContainText(/cannot be done as things stand.*planners/);
  await press(chosen(page), "Decline");
  await expect(chosen(page)).toContainText("Declined by you");
});

test("compulsory reasons are asked for in the review and of a requester, but not for everyday work", async ({
  page,
  whocan,
  openAs,
}) => {
  await enter(page, whocan, "/settings", "ada");
  await press(page.getByRole("region", { name: "Reasons" }), "Required");
  await commit(page, "The auditors want it");
  await stageWrite(page, "  ");
  for (const button of ["Commit", "Send for approval"]) {
    await press(review(page), button);
    await expect(review(page).locator("input:invalid")).toBeFocused();
  }
  await commit(page, "She joins the project");
  await press(page, "New");
  await page.getByRole("menuitem", { name: "Folder…" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Drafts");
  await press(page, "Create");
  await expect(messages(page)).toContainText("Done:");

  const emma = await openAs("emma", "/requests");
  await press(emma, "Ask for access…");
  await askForm(emma).getByLabel("Where").fill("/Plans");
  await press(askForm(emma), "Send the request");
  await expect(askForm(emma).getByLabel("Reason")).toBeFocused();
  expect(await states(whocan)).toEqual([]);
});

test("everyday work passes a held tray, and goes to the review if the server holds it", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(403));
  const rename = async (name: string) => {
    await press(page, "Actions on this element");
    await page.getByRole("menuitem", { name: "Rename…" }).click();
    await page.getByLabel("Name", { exact: true }).fill(name);
    await press(page.getByRole("dialog"), "Rename");
  };
  await rule(whocan);
  await enter(page, whocan, "/", "ada");
  await stageWrite(page);
  await press(review(page), "Keep editing");
  await find(page, "/Notes/Minutes.md");
  await rename("Agenda.md");
  await expect(messages(page)).toContainText("Done: Rename");
  await press(tray(page), "Discard");

  // No rule holds a rename, so the answer to a change that is held stands in.
  const held = await whocan.api("max", "POST", "/changes", { actions: [assign("/Plans", allow("user:emma", "READ"))] });
  await page.route("**/changes", (route) => route.fulfill({ status: held.status, json: held.body }), { times: 1 });
  await rename("Actions.md");
  await expect(review(page)).toContainText("A second person must approve this change");
  await press(review(page), "Send for approval");
  await expect(messages(page)).toContainText("Sent as request 1");
});

test("an upload that a rule holds says how to go about it", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(403));
  await rule(whocan);
  await enter(page, whocan, "/", "max");
  await find(page, "/Plans");
  await press(page, "New");
  await page.getByRole("menuitem", { name: "Upload files…" }).click();
  const [form, file] = [page.getByRole("dialog"), { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") }];
  await form.locator("input[type=file]").first().setInputFiles(file);
  await form.getByLabel("Give it its own ACL instead").check();
  await pick(form, "Add a person or group", "staff");
  await form.getByRole("button", { name: "READ for staff" }).click();
  await form.getByRole("button", { name: /^Upload/ }).click();
  await expect(form).toContainText("A second person must approve this change. Upload it with its folder’s ACL");
});

test("a held import becomes a request, and its approver shortens all that it gives", async ({
  page,
  whocan,
  openAs,
}) => {
  await rule(whocan);
  await enter(page, whocan, "/import", "ada");
  const buffer = Buffer.from("group,member\nplanners,user:emma\n");
  await page.getByLabel("File to import").setInputFiles({ name: "members.csv", mimeType: "text/csv", buffer });
  await press(page, "Review the import…");
  await press(review(page), "Send for approval");
  await expect(tray(page)).toBeHidden();
  const omar = await openAs("omar", "/requests?request=1");
  await chosen(omar).getByLabel("For how long").selectOption("A day");
  await expect(chosen(omar)).toContainText("1 person loses READ on 2 elements");
  await press(chosen(omar), "Approve");
  await expect(chosen(omar)).toContainText(/Approved by you .* until/);
  expect((await whocan.cli("check", "emma", "READ", "/Plans")).stdout).toContain("until");
});

test("a change lapses in the open tab, and can be put back", async ({ page, whocan }) => {
  await whocan.stop();
  await whocan.start("--request-life", "8s");
  await enter(page, whocan, "/requests?show=mine", "max");
  await request(whocan, "max", { actions: [assign("/Notes", allow("user:emma", "WRITE"))] });
  await listed(page).click();
  await expect(chosen(page)).toContainText("since nobody had decided it");
  await expect(listed(page)).toContainText("Lapsed");
  await press(chosen(page), "Put it back in the tray");
  await expect(tray(page)).toContainText("1 person gains WRITE");
});
