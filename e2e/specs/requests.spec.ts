// Asking for access wherever one is refused, and deciding what has been asked.
import type { Page } from "@playwright/test";
import { assign, changes, enter, find, goTo, inspector, live, press } from "../harness/console.ts";
import { Keyboard } from "../harness/hands.ts";
import { answeredWith, expect, expectAccessible, test } from "../harness/index.ts";
import {
  allow,
  askForm,
  chosen,
  furnish,
  idOf,
  inbox,
  listed,
  messages,
  request,
  states,
} from "../harness/requests.ts";

const PLANS = { element: "/Plans", permissions: ["READ", "LIST"], reason: "For the audit" };
const WEEK = 7 * 24 * 3600;

const contents = (page: Page) => page.getByRole("region", { name: "Contents" });
const effect = (page: Page) => page.getByRole("region", { name: "What approving it does" });

test.use({ data: "empty" });
test.beforeEach(({ whocan }) => furnish(whocan));

test("an employee asks for a week, the manager shortens it, and it ends in the open tab, new document and all", async ({
  page,
  whocan,
  openAs,
}) => {
  const max = await openAs("max");
  await enter(page, whocan, `/?in=${await idOf(whocan, "/Plans")}`, "emma");
  await press(contents(page), "Ask for access…");
  await askForm(page).getByLabel("For how long").selectOption("A week");
  await askForm(page).getByLabel("Reason").fill("For the audit");
  await press(askForm(page), "Send the request");
  await expect(contents(page)).toContainText("request 1 is waiting");

  await expect(inbox(max)).toHaveAccessibleName("Requests: 1 waiting for you");
  await inbox(max).click();
  await listed(max).click();
  await expect(chosen(max).getByRole("heading")).toContainText("/Plans for 7 days");
  await expect(chosen(max)).toContainText("For the audit");
  await expect(effect(max)).toContainText("1 person gains READ on 2 elements");
  await chosen(max).getByLabel("For how long").selectOption("Until a moment…");
  // Long enough for the few steps before it, on a busy machine.
  const [day, time] = new Date(Date.now() + 30_000).toISOString().split(/[T.]/);
  await chosen(max).getByLabel("End date").fill(day);
  await chosen(max).getByLabel("End time").fill(time);
  await press(chosen(max), "Approve");
  await expect(chosen(max)).toContainText(new RegExp(`Approved by you .* until .*${time.slice(0, 5)}`));
  await expect(inbox(max)).toHaveAccessibleName("Requests");

  await expect(messages(page)).toContainText("Your request was approved");
  await whocan.change("max", { create: { kind: "document", parent: "/Plans", name: "Forecast.xlsx" } });
  for (const name of ["Budget.xlsx", "Forecast.xlsx"]) await expect(contents(page)).toContainText(name);
  await expect(contents(page)).toContainText("There is nothing at this address");
  for (const path of ["/Plans", "/Plans/Forecast.xlsx"]) expect(await whocan.may("emma", "READ", path)).toBe(false);
  await page.getByRole("button", { name: "Search", exact: true }).click();
  await page.getByRole("combobox", { name: "Search" }).fill("Forecast");
  await expect(page.getByRole("option", { name: /Forecast\.xlsx/ })).toHaveCount(0);
  await page.keyboard.press("Escape");
  await inbox(page).click();
  await listed(page).click();
  await expect(chosen(page)).toContainText(/Approved by Max Weber .* which has passed/);

  await goTo(max, "History");
  await expect(changes(max).filter({ hasText: "For the audit" })).toContainText("Emma Lund, approved by Max Weber");
});

test("a link to something hidden and a link to nothing look the same from start to finish", async ({
  page,
  whocan,
}) => {
  await whocan.signIn(page, "emma");
  const stories: string[] = [];
  for (const [number, id] of [await idOf(whocan, "/Plans/Budget.xlsx"), 4321].entries()) {
    const story: string[] = [];
    const note = async () => story.push(await page.locator("main, dialog").last().ariaSnapshot());
    await page.goto(`/?in=${id}&on=${id}`);
    await live(page);
    await note();
    await press(inspector(page), "Ask for access…");
    await note();
    await press(askForm(page), "Send the request");
    await press(messages(page), "Open it");
    await expect(chosen(page)).toContainText("Waiting for a decision");
    story.push(await chosen(page).ariaSnapshot());
    await whocan.api(number ? "ada" : "max", "POST", `/requests/${number + 1}/decline`, { comment: "Not yours" });
    await expect(chosen(page)).toContainText(/Declined on .*Not yours/);
    story.push(await chosen(page).ariaSnapshot());
    stories.push(story.join("\n").replaceAll(/\d+(:\d+)*/g, "0"));
  }
  expect(stories[0]).toBe(stories[1]);
  expect(stories[0]).not.toMatch(/Budget|Plans|Max/);
});

test("a hidden document that was asked for by its link can be granted", async ({ page, whocan, openAs }) => {
  await enter(page, whocan, "/requests", "emma");
  await press(page, "Ask for access…");
  await askForm(page)
    .getByLabel("Where")
    .fill(`${whocan.url}/?in=1&on=${await idOf(whocan, "/Plans/Budget.xlsx")}`);
  await press(askForm(page), "Send the request");
  await listed(page).click();
  await press(chosen(await openAs("max", "/requests?request=1")), "Approve");
  await chosen(page)
    .getByRole("link", { name: /^Go to .*Budget\.xlsx/ })
    .click();
  await expect(inspector(page).getByRole("heading", { name: "Budget.xlsx" })).toBeVisible();
});

test("a locked folder, button and menu item and a denied permission each lead to asking, and to withdrawing", async ({
  page,
  whocan,
}) => {
  const ticked = () => askForm(page).getByRole("checkbox", { checked: true });
  await whocan.change("ada", assign("/", allow("group:staff", "READ", "LIST")));
  await enter(page, whocan, "/", "emma");
  await find(page, "/Plans");
  await expect(contents(page)).toContainText("You may not list this");
  await press(contents(page), "Ask for access…");
  await expect(ticked()).toHaveCount(2);
  await press(askForm(page), "Cancel");

  await find(page, "/Notes/Minutes.md");
  await page.getByRole("button", { name: "Edit details…" }).click({ force: true });
  await press(messages(page), "Ask for access…");
  await expect(ticked()).toHaveAccessibleName("Add and edit WRITE");
  await expect(askForm(page)).toContainText("decide: Max Weber");
  await press(askForm(page), "Cancel");

  await press(page, "Actions on this element");
  await page.getByRole("menuitem", { name: "Rename…" }).click({ force: true });
  await press(messages(page), "Ask for access…");
  await press(askForm(page), "Send the request");

  await inspector(page).getByRole("tab", { name: "Effective access" }).click();
  const verdict = (name: string) => inspector(page).getByRole("listitem", { name });
  await expect(verdict("READ").getByRole("button", { name: "Ask for access…" })).toHaveCount(0);
  await press(verdict("PUBLISH"), "Ask for access…");
  await expect(ticked()).toHaveAccessibleName("Publish PUBLISH");
  await press(askForm(page), "Cancel");
  await verdict("WRITE").getByRole("link", { name: "request 1 is waiting" }).click();
  await chosen(page).getByRole("button", { name: "Withdraw" }).dblclick();
  await expect(chosen(page)).toContainText("Withdrawn on");
  expect(await states(whocan)).toEqual(["withdrawn"]);
});

test("a commit that is refused for want of a permission leads to asking for it", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(403, 409));
  await whocan.change("ada", assign("/Notes", allow("user:emma", "WRITE")));
  await enter(page, whocan, `/?in=${await idOf(whocan, "/Notes")}`, "emma");
  await press(page, "New");
  await page.getByRole("menuitem", { name: "Folder…" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Drafts");
  const revoke = assign("/Notes", { remove_principal: { principal: "user:emma" } });
  await page.route("**/changes", (route) => whocan.change("ada", revoke).then(() => route.continue()), { times: 1 });
  await press(page, "Create");
  await press(page.getByRole("alert"), "Ask for access…");
  await press(askForm(page), "Send the request");
  await expect(page.getByRole("alert")).toContainText("request 1 is waiting");
  await expect(page.getByLabel("Name", { exact: true })).toHaveValue("Drafts");
});

test("the review follows a colleague's commits, and says when nothing is left or possible", async ({
  page,
  whocan,
}) => {
  await enter(page, whocan, await request(whocan, "emma", { ...PLANS, seconds: WEEK }), "max");
  await expect(effect(page)).toContainText("gains READ on 2 elements");
  await effect(page).getByRole("tab", { name: "Elements (2)" }).click();
  await whocan.change("ada", { rename: { element: "/Plans/Budget.xlsx", name: "Costs.xlsx" } });
  await expect(effect(page).getByRole("tabpanel")).toContainText("Costs.xlsx");
  await expect(effect(page)).not.toContainText("has changed since you opened it");
  await chosen(page).getByLabel("Comment").fill("Kept");
  await whocan.change("ada", { create: { kind: "document", parent: "/Plans", name: "Pay.xlsx" } });
  await expect(effect(page)).toContainText("gains READ on 3 elements");
  await expect(effect(page)).toContainText("has changed since you opened it");

  await whocan.change("ada", { add_member: { group: "planners", member: "user:emma" } });
  await expect(effect(page)).toContainText("There is nothing left to approve");
  await expect(chosen(page).getByRole("button", { name: "Approve" })).toBeDisabled();
  await expect(chosen(page).getByLabel("Comment")).toHaveValue("Kept");
  await whocan.api("omar", "POST", "/requests/1/decline", { comment: "She is a planner now" });
  await expect(chosen(page)).toContainText(/closed while you had it open.*Declined by Omar Farouk.*planner now/);
  await expect(listed(page)).toHaveCount(0);
});

test("an approval is of the review on show, and not of a commit that slipped in", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(409));
  await enter(page, whocan, await request(whocan, "emma", PLANS), "max");
  const slipIn = { create: { kind: "document", parent: "/Plans", name: "Pay.xlsx" } };
  await page.route("**/approve", (route) => whocan.change("ada", slipIn).then(() => route.continue()), { times: 1 });
  await press(chosen(page), "Approve");
  await expect(chosen(page)).toContainText("Nothing was approved");
  await expect(effect(page)).toContainText("gains READ on 3 elements");
  expect(await whocan.may("emma", "READ", "/Plans")).toBe(false);
  await press(chosen(page), "Approve");
  await expect(chosen(page)).toContainText("Approved by you");
  expect(await whocan.may("emma", "READ", "/Plans/Pay.xlsx")).toBe(true);
});

test("an administrator chooses among the ways, and a shorter length", async ({ page, whocan }) => {
  await enter(page, whocan, await request(whocan, "emma", { ...PLANS, seconds: WEEK }), "ada");
  await expect(chosen(page)).toContainText("It has gone to Max Weber");
  await expect(chosen(page).getByRole("radio").first()).toBeChecked();
  const lengths = chosen(page).getByLabel("For how long");
  await expect(lengths.getByRole("option")).toHaveText(["As asked", "An hour", "A day", "3 days", "Until a moment…"]);
  await lengths.selectOption("A day");
  await chosen(page)
    .getByRole("radio", { name: /planners/ })
    .check();
  await press(chosen(page), "Approve");
  await expect(chosen(page)).toContainText("Approved by you");
  const { body } = await whocan.api<{ until: string; closed_at: number }>("emma", "GET", "/requests/1");
  expect(Date.parse(body.until) / 1000 - body.closed_at).toBe(24 * 3600);
  expect((await whocan.cli("check", "emma", "READ", "/Plans")).stdout).toContain("planners");
});

test("an approver is warned before overriding a denial", async ({ page, whocan }) => {
  await whocan.change("ada", assign("/Plans", { deny: { principal: "user:emma", permissions: ["READ"] } }));
  await enter(page, whocan, await request(whocan, "emma", PLANS), "max");
  await expect(chosen(page)).toContainText(/overrides a denial.*Emma Lund/);
});

test("lost answers to an ask and to an approval each count once", async ({ page, whocan, openAs, allowError }) => {
  allowError(/net::ERR_FAILED/);
  const dropAnswer = (tab: Page, url: string) =>
    tab.route(url, async (route) => (await route.fetch(), route.abort()), { times: 1 });
  await enter(page, whocan, `/?in=${await idOf(whocan, "/Plans")}`, "emma");
  await press(contents(page), "Ask for access…");
  await page.route("**/requests/access", (route) => route.abort(), { times: 1 });
  await press(askForm(page), "Send the request");
  await expect(askForm(page).getByRole("alert")).toContainText("safe to try again");
  await dropAnswer(page, "**/requests/access");
  await press(askForm(page), "Send the request");
  await expect(messages(page)).toContainText("Sent as request 1");

  const max = await openAs("max", "/requests?request=1");
  await dropAnswer(max, "**/approve");
  await chosen(max).getByRole("button", { name: "Approve" }).dblclick();
  await expect(messages(max)).toContainText("Approved:");
  await expect(chosen(max).getByRole("alert")).toHaveCount(0);
  expect(await states(whocan)).toEqual(["approved"]);
});

test("an auditor sees every request and decides none, and a bystander sees none", async ({
  page,
  whocan,
  openAs,
  allowError,
}) => {
  allowError(answeredWith(404));
  await enter(page, whocan, "/requests", "ines");
  await expect(page.getByText("Nothing is waiting")).toBeVisible();
  const actions = ["/Notes", "/Plans"].map((folder) => assign(folder, allow("user:emma", "WRITE")));
  const address = await request(whocan, "max", { actions });
  await listed(page).click();
  await expect(chosen(page)).toContainText("Asked by Max Weber");
  await expect(chosen(page).getByRole("region", { name: "Steps" })).toContainText("Allow WRITE for emma on /Plans");
  await expect(chosen(page).getByRole("button")).toHaveCount(0);
  await expect(inbox(page)).toHaveAccessibleName("Requests");
  await whocan.api("ada", "POST", "/requests/1/approve", {});
  await expect(listed(page)).toHaveCount(0);
  await page.getByRole("tab", { name: "Decided" }).click();
  await expect(listed(page)).toContainText("Approved");
  await expect(chosen(await openAs("emma", address))).toContainText("There is no such request");
});

test("asking and deciding work from the keyboard, fit a phone, and are accessible", async ({
  page,
  whocan,
  openAs,
}) => {
  test.slow();
  const check = async (tab: Page) => {
    await tab.setViewportSize({ width: 390, height: 800 });
    const isTooWide = (all: Element[]) => all.some((box) => box.scrollWidth > box.clientWidth + 1);
    expect(await tab.locator("html, .top, dialog .body, .commit, .commits").evaluateAll(isTooWide)).toBe(false);
    await expectAccessible(tab);
    await tab.setViewportSize({ width: 1280, height: 800 });
  };
  await request(whocan, "emma", { element: "/Notes", permissions: ["WRITE"], reason: "<b>" + "long".repeat(200) });
  await enter(page, whocan, `/?in=${await idOf(whocan, "/Plans")}`, "emma");
  let keys = new Keyboard(page);
  await keys.button(contents(page), "Ask for access…");
  await keys.choose(askForm(page).getByLabel("For how long"), "30 days");
  await keys.type(askForm(page).getByLabel("Reason"), "For the audit");
  await check(page);
  await page.keyboard.press("Enter");
  await keys.link(contents(page), /request 2 is waiting/);
  await expect(chosen(page)).toContainText("Waiting for a decision");
  await check(page);

  const max = await openAs("max");
  keys = new Keyboard(max);
  await keys.link(max, "Requests: 2 waiting for you");
  await expect(listed(max)).toHaveCount(2);
  await check(max);
  await keys.press(listed(max).first());
  await keys.choose(chosen(max).getByLabel("For how long"), "A week");
  await expect(chosen(max).getByRole("button", { name: "Approve" })).toBeEnabled();
  await check(max);
  await keys.button(chosen(max), "Approve");
  await expect(chosen(max)).toBeFocused();
  await expect(listed(max)).toHaveCount(1);
  await keys.press(listed(max));
  await keys.type(chosen(max).getByLabel("Comment"), "Ask your lead");
  await check(max);
  await keys.button(chosen(max), "Decline");
  await expect(chosen(max)).toContainText("Declined by you");
  expect(await states(whocan)).toEqual(["declined", "approved"]);
});
