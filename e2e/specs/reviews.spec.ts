// Access reviews: opening one, deciding it, carrying out its removals, proving them, and the evidence.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { assign, commit, download, enter, goTo, live, pick, press, review, tray } from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";
import { printed } from "../harness/paper.ts";
import { allow, chosen, messages } from "../harness/requests.ts";

const PHONE = { width: 390, height: 780 };

const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const dialog = (page: Page) => page.getByRole("dialog");
const waiting = (page: Page) => page.getByRole("banner").getByRole("link", { name: /^Access reviews/ });
const people = (page: Page) => page.getByRole("list", { name: "People" }).getByRole("listitem");
const person = (page: Page, name: string) => people(page).filter({ has: page.locator("strong", { hasText: name }) });
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const enrol = (user: string, group: string) => ({ add_member: { group, member: `user:${user}` } });

/** Opens a review through the API, and gives its address in the console. */
async function open(whocan: Server, terms: object) {
  const draft = { name: "Desks", due: "2099-01-01T00:00:00Z", ...terms };
  const { status, body } = await whocan.api<{ id: number }>("ada", "POST", "/reviews", draft);
  expect(status, JSON.stringify(body)).toBe(200);
  return `/reviews?review=${body.id}`;
}

async function close(page: Page, warning: string | RegExp) {
  await press(page, "Close the review…");
  await expect(dialog(page)).toContainText(warning);
  await press(dialog(page), "Close the review");
}

async function expectToFit(page: Page) {
  const overflow = await page.locator(".page").evaluate((it) => it.scrollWidth - it.clientWidth);
  expect([overflow, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([0, PHONE.width]);
}

test.describe("on real data", () => {
  test.use({ data: "kubernetes" });

  test("a removal that a nested group defeats is caught, fixed and printed", async ({ page, whocan, openAs }) => {
    const [typist, traveller, auditor, leaver] = ["member0017", "member0040", "member0001", "member0395"];
    await whocan.change(whocan.admin, { add_auditor: { principal: `user:${auditor}` } });
    await enter(page, whocan);
    await goTo(page, "Access reviews");
    await press(page, "New review…");
    await pick(page, "Add a place", "/community/sig-auth/archive");
    await pick(page, "Add a group", "release-engineering");
    await expect(region(page, "Workload")).toContainText(/decisions in 2 items.*member0017.*The administrators/);
    for (const reviewer of [typist, traveller]) await pick(page, "Add a reviewer", reviewer);
    await expect(region(page, "Workload")).toContainText("for 2 reviewers");
    await press(page, "Start the review");
    await expect(region(page, "Progress")).toContainText(typist);

    // From the link in a mail, with no pointer. The folder has far more people than a page holds.
    const keys = await openAs(typist, "/reviews?review=1");
    await expect(button(keys, "Start reviewing")).toBeFocused();
    await keys.keyboard.press("Enter");
    await expect(people(keys).first()).toBeFocused();
    await expect(people(keys).first()).toContainText(/Open and read.*Through org-members/);
    for (const key of ["k", "k", "r"]) await keys.keyboard.press(key);
    await expect(dialog(keys)).toContainText("Deny member0003 here");
    await keys.keyboard.press("Enter");
    await expect(people(keys).nth(3)).toBeFocused();
    await expect(keys.getByRole("main")).toContainText(/3 of 1,\d+ decided, 1 to remove/);
    for (const key of ["ArrowUp", "u"]) await keys.keyboard.press(key);
    await expect(keys.getByRole("main")).toContainText(/[^\d]2 of 1,\d+ decided/);
    await expect(keys.getByRole("heading", { level: 1 })).toContainText("archive");
    await expect(people(keys).and(keys.locator(":focus"))).toBeVisible();
    await keys.keyboard.press("a");
    await expect(keys.getByLabel("Reason")).toBeFocused();
    await keys.keyboard.type("Members may read");
    await keys.keyboard.press("Enter");
    await expect(button(keys, "Next item")).toBeFocused();
    await keys.keyboard.press("Enter");
    await expect(keys.getByRole("heading", { level: 1 })).toContainText("release-engineering");

    const phone = await openAs(traveller);
    await phone.setViewportSize(PHONE);
    await waiting(phone).click();
    await phone.getByRole("link", { name: /Access review, Q/ }).click();
    await phone.getByRole("link", { name: /release-engineering/ }).click();
    await expect(person(phone, traveller)).toContainText("your own access, so someone else decides it");
    await expect(person(phone, traveller).getByRole("button")).toHaveCount(0);
    await expect(person(phone, "member0533")).toContainText("Through release-managers › release-engineering");
    await press(person(phone, leaver), "Remove…");
    await expect(dialog(phone)).toContainText(`Take ${leaver} out of release-engineering`);
    await phone.getByLabel("Reason").fill("Left the team");
    await press(dialog(phone), "Remove");
    await expectToFit(phone);
    await press(phone, "Keep all the rest…");
    await press(dialog(phone), "Keep");
    await expect(person(keys, leaver)).toContainText(/Remove by member0040.*Left the team/);

    // Each has the other's own line left.
    await expect(people(keys).filter({ hasText: "Undecided" })).toHaveText([new RegExp(traveller)]);
    await keys.keyboard.press("k");
    await expect(person(keys, traveller)).toBeFocused();
    await keys.keyboard.press("k");
    await expect(button(keys, "Finish")).toBeFocused();
    await keys.keyboard.press("Enter");
    await expect(region(keys, "Your part")).toContainText("You are done");
    await expect(waiting(keys)).toHaveCount(0);
    await press(phone, "Next item");
    await expect(phone.getByRole("heading", { level: 1 })).toContainText("archive");
    await press(person(phone, typist), "Keep");
    await press(phone, "Finish");
    await expect(region(phone, "Your part")).toContainText("You are done");

    await whocan.change(whocan.admin, enrol(leaver, "release-managers"));
    await close(page, "1 removal will be staged");
    await expect(review(page).getByLabel("Reason")).toHaveValue(/^Access review 1: /);
    await press(review(page), "Commit");
    await expect(tray(page)).toBeHidden();
    const proof = region(page, "Proof");
    await expect(proof).toContainText(/1 still with access.*now through release-managers › release-engineering/);
    await press(proof, "Ways to fix…");
    await expect(dialog(page)).toContainText(`Take ${leaver} out of release-managers`);
    await press(dialog(page), "Stage this fix");
    await commit(page, "Finish the removal");
    await expect(page.getByRole("main")).toContainText("Closed and proved");

    const audit = await openAs(auditor, "/reviews?review=1");
    await expect(region(audit, "Proof")).toContainText("1 gone by every route");
    const { tables, text } = await printed(audit, () => press(audit, "Print the evidence"));
    const { body: all } = await whocan.api<{ total: number }>(auditor, "GET", "/reviews/1/lines?limit=1");
    expect(tables[0]).toEqual([["The group release-engineering", leaver, "Remove", "Gone by every route"]]);
    expect(tables.slice(1).flat()).toHaveLength(all.total);
    expect(tables[2].find(([who]) => who === leaver)?.join()).toMatch(/Remove,member0040,.*,Left the team/);
    expect(tables[1].filter(([, held]) => held.includes("PUBLISH its documents"))).not.toEqual([]);
    expect(text).toMatch(/Log hash[0-9a-f]{64}Seal[0-9a-f]{64}/);
    const saved = join(whocan.folder, "evidence.csv");
    await writeFile(saved, await download(audit, "Save as CSV"));
    expect(await whocan.cli("review", "verify", saved)).toMatchObject({ status: 0 });
  });
});

test("a review opens once, is decided among colleagues, and is proved", async ({
  page,
  whocan,
  openAs,
  allowError,
}) => {
  allowError(/net::ERR_FAILED/);
  allowError(answeredWith(409));
  await enter(page, whocan, "/reviews", "ada");
  await press(page, "New review…");
  await pick(page, "Add a group", "science-desk");
  for (const reviewer of ["user:tomas", "user:bob"]) await pick(page, "Add a reviewer", reviewer);
  await expect(region(page, "Workload")).toContainText("6 decisions in 1 item, for 2 reviewers");
  await expect(dialog(page)).toContainText("undecided at the close is kept");
  await expectAccessible(page);
  await page.route("**/api/v1/reviews", async (route) => (await route.fetch(), route.abort()), { times: 1 });
  await press(page, "Start the review");
  await expect(region(page, "Progress")).toContainText("0 of 6 decided");
  expect((await whocan.api("ada", "GET", "/reviews")).body).toMatchObject({ total: 1 });
  await expectAccessible(page);

  const [tomas, bob] = [await openAs("tomas", page.url()), await openAs("bob", page.url())];
  await expect(waiting(tomas)).toHaveAccessibleName("Access reviews: 6 for you to decide");
  await bob.setViewportSize(PHONE);
  for (const reviewer of [tomas, bob]) await press(reviewer, "Start reviewing");
  await expect(person(tomas, "Arjun Menon")).toBeFocused();
  await tomas.keyboard.press("r");
  await expect(dialog(tomas)).toContainText(/Take arjun.menon out of science-desk.*would also lose access to/);
  await expectAccessible(tomas);

  // Bob decides behind Tomás's dialog, so Tomás is stopped once, and then overrules him knowingly.
  await press(person(bob, "Arjun Menon"), "Keep");
  await expect(tomas.locator(".line", { hasText: "Arjun Menon" })).toContainText("Keep by Bob Lindgren");
  await tomas.keyboard.press("Enter");
  await expect(messages(tomas)).toContainText("Your decision was not saved");
  await expect(person(tomas, "Arjun Menon")).toContainText("Keep by Bob Lindgren");
  await press(person(tomas, "Arjun Menon"), "Remove…");
  await press(dialog(tomas), "Remove");
  await expect(person(bob, "Arjun Menon")).toContainText("Remove by Tomás Herrera");

  await bob.route("**/decisions", (route) => route.abort(), { times: 1 });
  await press(person(bob, "Ruth Kaplan"), "On a date…");
  await bob.getByLabel("Their last day").fill("2098-05-31");
  await bob.getByLabel("Reason").fill("Retires");
  await expect(dialog(bob)).toContainText("on 31 May 2098, end of day");
  await press(dialog(bob), "Remove");
  await expect(person(tomas, "Ruth Kaplan")).toContainText("Remove on 31 May 2098, end of day");
  await press(person(bob, "Ruth Kaplan"), "Remove…");
  await expect(bob.getByLabel("Reason")).toHaveValue("Retires");
  await press(dialog(bob), "Cancel");
  await expectToFit(bob);
  await expectAccessible(bob);
  await tomas.reload();
  await expect(person(tomas, "Elena Petrova")).toBeFocused();
  await expect(tomas.getByRole("main")).toContainText("You review it with Bob Lindgren,");
  await tomas.keyboard.press("k");
  await expect(person(bob, "Elena Petrova")).toContainText("Keep by Tomás Herrera");
  await tomas.keyboard.press("u");
  await expect(person(tomas, "Elena Petrova")).toBeFocused();
  await expect(person(bob, "Elena Petrova")).toContainText("Undecided");
  await tomas.goBack();
  await expect(region(tomas, "Your part")).toContainText("2 of 6 decided, 2 to remove");

  await press(person(bob, "Elena Petrova"), "Remove…");
  await close(page, /Still undecided: 4 of 6. That access will be kept.*2 removals will be staged/);
  await press(review(page), "Keep editing");
  await expect(bob.getByRole("main")).toContainText("This review has ended");
  await expect(dialog(bob)).toBeHidden();
  await expect(people(bob).getByRole("button")).toHaveCount(0);
  await press(page, "Stage the removals…");
  await press(review(page), "Keep editing");
  await expect(tray(page)).toContainText("2 staged changes");
  await press(tray(page), "Discard");
  await expectAccessible(page);
  await press(page, "Stage the removals…");
  await expect(review(page)).toBeVisible();
  await commit(page, "As reviewed");
  await expect(region(page, "Proof")).toContainText("1 gone by every route and 1 to end on a date");
  const { tables } = await printed(page, () => press(page, "Print the evidence"));
  expect(tables[1].filter((row) => row[3] === "Undecided, so kept")).toHaveLength(4);

  await whocan.change("ada", enrol("priya", "science-desk"));
  await tomas.goto(await open(whocan, { groups: ["science-desk"], reviewers: ["tomas"] }));
  await press(tomas, "Start reviewing");
  await expect(people(tomas).filter({ hasText: "New since the last review" })).toHaveText([/Priya Nair/]);
  await expect(person(tomas, "Ruth Kaplan")).toContainText("The last review said remove");
});

test("an item is passed on, and removals that the closer may not make are requested", async ({
  page,
  whocan,
  openAs,
  allowError,
}) => {
  allowError(answeredWith(400, 404, 422));
  await whocan.change("ada", assign("content-admin:/", allow("user:priya", "READ")));
  const address = await open(whocan, { groups: ["science-desk"], reviewers: ["tomas"], every_months: 3 });
  const tomas = await openAs("tomas", address);
  await press(tomas, "Start reviewing");
  await press(tomas, "Pass on…");
  await tomas.getByLabel("To whom").fill("nobody");
  await press(tomas, "Pass it on");
  await expect(dialog(tomas)).toContainText("is not the id or the email address of one active user");
  await tomas.getByLabel("To whom").fill("ruth.kaplan@example.com");
  await tomas.getByLabel("A note").fill("Your desk");
  await press(tomas, "Pass it on");
  await expect(tomas.getByRole("main")).toContainText("nothing more for you to decide");
  await expect(waiting(tomas)).toHaveCount(0);

  const ruth = await openAs("ruth.kaplan", address);
  await press(ruth, "Start reviewing");
  await expect(ruth.getByRole("main")).toContainText("Tomás Herrera passed this on. Your desk");
  await press(person(ruth, "Arjun Menon"), "Remove…");
  await press(dialog(ruth), "Remove");

  await enter(page, whocan, address, "priya");
  await expect(region(page, "Progress")).toContainText("1 to remove");
  // The one reviewer's own line falls to the administrators, who are taken straight to it.
  await press(page, "Start reviewing");
  await expect(people(page)).toHaveText([/Ruth Kaplan/]);
  await press(page, "Keep");
  await press(page, "Finish");
  await press(page, "Stop repeating…");
  await press(dialog(page), "Stop repeating");
  await expect(page.getByRole("main")).not.toContainText("The next opens");
  await close(page, "1 removal will be staged");
  await expect(region(page, "Proof")).toContainText("waits for approval");
  await expect(tray(page)).toBeHidden();
  const ada = await openAs("ada", (await page.getByRole("link", { name: /waits for approval/ }).getAttribute("href"))!);
  await live(ada);
  await expect(chosen(ada)).toContainText("1 person loses");
  await press(chosen(ada), "Approve");
  await expect(page.getByRole("main")).toContainText("Closed and proved");

  const { body: proved } = await whocan.api<{ proof: { revision: number } }>("ada", "GET", "/reviews/1");
  const undone = await whocan.api("ada", "POST", `/history/${proved.proof.revision}/undo`, { reason: "Too soon" });
  expect(undone.status, JSON.stringify(undone.body)).toBe(200);
  await expect(region(page, "Proof")).toContainText("1 removal has been reversed");
  expect((await printed(page, () => press(page, "Print the evidence"))).text).toContain("1 removal has been reversed");
  for (const elsewhere of ["/reviews?at=1", "/notices?as=tomas"]) {
    await ada.goto(elsewhere);
    await expect(ada.getByText("are always your own, as they are now")).toBeVisible();
  }

  const hires = Array.from({ length: 200 }, (_, index) => `hire${index}`);
  await whocan.change("ada", ...hires.flatMap((id) => [{ create_user: { id } }, enrol(id, "staff")]));
  await page.goto(await open(whocan, { name: "By mistake", everything: true, undecided: "remove" }));
  // Too long to print whole, so it is summed up, and each item prints by itself.
  const summary = await printed(page, () => press(page, "Print the evidence"));
  expect(summary.text).toMatch(/^Summary of the evidence.*These decisions are not final.*too long to print/);
  const { body } = await whocan.api<{ total: number }>("ada", "GET", "/reviews/2/items?limit=1");
  expect(summary.tables[0]).toHaveLength(body.total);
  await page.getByRole("list", { name: "Items" }).getByRole("link").first().click();
  const part = await printed(page, () => press(page, "Print this item’s evidence"));
  expect(part.tables.map((rows) => rows.length)).toEqual([3]);
  await page.goBack();
  await press(page, "Cancel the review…");
  await press(dialog(page), "Cancel the review");
  await expect(region(page, "Progress")).toContainText("removes nothing");
  await page.getByRole("main").getByRole("link", { name: "Access reviews" }).click();
  await expect(page.getByRole("list", { name: "Access reviews" }).getByRole("link")).toHaveText([
    /By mistake.*Cancelled/,
    /Desks.*Closed and proved/,
  ]);
  await expectAccessible(page);
});
