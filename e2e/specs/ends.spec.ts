// End dates: setting them wherever access is given, what the review says of them, and time passing.
import type { Locator, Page } from "@playwright/test";
import {
  assign,
  cell,
  changes,
  commit,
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
import { Keyboard } from "../harness/hands.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

test.use({ data: "empty", timezoneId: "Europe/Berlin" });

/** Summer time begins on this day in Berlin, so it has 23 hours. */
const DAY = "2040-03-25";
const MIDNIGHT = "2040-03-25T22:00:00Z";
const UNTIL = "until 26 Mar 2040, 00:00 CEST";

const LEDGER = "/Books/2026/ledger.txt";

const browse = (principal: string) => ({ principal, allow: ["READ", "LIST"] });

function furnish(whocan: Server) {
  const manage = { principal: "user:mei", allow: ["PROTECT", "READ", "LIST"] };
  const bundle = {
    format: "whocan/1",
    users: ["aud", "fay", "mei", "tim", "una"].map((id) => ({ id })),
    groups: [
      { id: "finance", members: ["user:fay"] },
      { id: "temps", members: ["user:tim", "user:una"] },
    ],
    auditors: ["user:aud"],
    elements: [
      { kind: "folder", path: "/Books", acl: [browse("group:finance"), browse("group:temps"), manage] },
      { kind: "document", path: LEDGER },
      { kind: "folder", path: "/Staff", acl: [browse("group:finance")] },
      { kind: "folder", path: "/Vault", acl: [browse("group:everyone"), { principal: "group:temps", deny: ["READ"] }] },
    ],
  };
  return whocan.change(whocan.admin, { import: { bundle } });
}

test.beforeEach(({ whocan }) => furnish(whocan));

const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();

const setEnd = (element: string, principal: string, until: string | null) =>
  assign(element, { set_end: { principal, permissions: ["READ", "LIST"], until } }, true);

const lend = (element: string, principal: string, permissions: string[], until: string) =>
  assign(element, { temporarily: { edit: { allow: { principal, permissions } }, until } });

interface Bundle {
  users: { id: string; until?: string }[];
  groups: { id: string; until?: Record<string, string> }[];
  elements: { path: string; acl?: Entry[]; new_documents?: Entry[] }[];
}

interface Entry {
  principal: string;
  until?: Record<string, string>;
}

async function stored(whocan: Server) {
  return JSON.parse((await whocan.cli("export")).stdout) as Bundle;
}

/** The ends that the server has for one entry. */
async function ends(whocan: Server, path: string, principal: string, list: "acl" | "new_documents" = "acl") {
  const element = (await stored(whocan)).elements.find((element) => element.path === path);
  return element?.[list]?.find((entry) => entry.principal === principal)?.until;
}

async function leavers(whocan: Server, id: string) {
  return (await stored(whocan)).groups.find((group) => group.id === id)?.until;
}

const form = (page: Page) => page.getByRole("dialog");
const date = (scope: Page | Locator) => scope.getByLabel("End date", { exact: true });
const endings = (page: Page) => page.getByRole("grid", { name: "Endings" }).locator("[aria-selected]");

test("an entry is given an end from the keyboard, which is the end of that day where it is typed", async ({
  page,
  whocan,
}) => {
  const hands = new Keyboard(page);
  await enter(page, whocan);
  await find(page, "/Books");
  await cell(page, "READ", "temps").focus();
  await page.keyboard.press("e");
  await hands.button(form(page), "A week");
  await expect(date(page)).not.toHaveValue("");
  await date(page).fill(DAY);
  await expect(form(page)).toContainText("Ends on 26 Mar 2040, 00:00 CEST.");
  await expectAccessible(page);
  await hands.button(form(page), "Review…");

  await expect(review(page)).toContainText("Nobody’s access changes now");
  await expect(review(page)).toContainText("26 Mar 2040, 00:00 CEST: 2 people lose READ on 3 elements");
  await expect(review(page).getByRole("listbox", { name: "People" })).toContainText("tim");
  await expectAccessible(page);
  await commit(page);
  expect(await ends(whocan, LEDGER, "group:temps")).toEqual({ READ: MIDNIGHT });
  await expect(cell(page, "READ", "temps")).toHaveAccessibleName(`READ for temps: allowed ${UNTIL}`);
  await expectAccessible(page);

  await test.step("clicking round the cell keeps the end", async () => {
    for (const state of ["denied", "unset", `allowed ${UNTIL}`]) {
      await cell(page, "READ", "temps").click();
      await expect(cell(page, "READ", "temps")).toHaveAccessibleName(`READ for temps: ${state}`);
    }
    await expect(tray(page)).toBeHidden();
  });

  await test.step("those who look are told until when", async () => {
    await inspector(page).getByRole("tab", { name: "Who can" }).click();
    await expect(inspector(page).getByRole("option", { name: "fay" })).not.toContainText("until");
    await inspector(page)
      .getByRole("option", { name: `tim ${UNTIL}` })
      .click();
    await expect(inspector(page).getByRole("listitem", { name: "READ" })).toContainText(`Held ${UNTIL}.`);
    await goTo(page, "Access");
    await expect(page.getByRole("option", { name: "ledger.txt" })).toContainText(UNTIL);
  });
});

test("a date that is half typed or has passed is never taken for no end, and a denial has none", async ({
  page,
  whocan,
}) => {
  await enter(page, whocan);
  await find(page, "/Vault");
  await press(inspector(page), "End date for temps");
  await expect(page.getByText("Only what is allowed can have an end.")).toBeVisible();

  await press(page, "Assign…");
  await pick(form(page), "Person or group", "user:tim");
  await form(page).getByRole("checkbox", { name: "WRITE" }).check();
  const stage = form(page).getByRole("button", { name: "Stage" });
  await expect(stage).toBeEnabled();
  await date(page).pressSequentially("03");
  await expect(form(page).getByRole("region", { name: "Effect" })).toContainText("Finish the date");
  await expect(stage).toBeDisabled();
  await date(page).fill("2020-01-01");
  await expect(form(page).getByRole("region", { name: "Effect" })).toContainText("That moment has passed");
  await date(page).fill(DAY);
  await form(page).getByLabel("End time").fill("17:30:05");
  await expect(form(page).getByRole("region", { name: "Effect" })).toContainText("25 Mar 2040, 17:30:05 CEST");
  await expectAccessible(page);
  await stage.click();
  await commit(page);
  expect(await ends(whocan, "/Vault", "user:tim")).toEqual({ WRITE: "2040-03-25T15:30:05Z" });

  await press(page, "Assign…");
  await form(page).getByLabel("Action").selectOption("Deny");
  await expect(date(page)).toBeHidden();
  await form(page).getByLabel("Action").selectOption("Set the end date");
  await pick(form(page), "Person or group", "user:tim");
  await form(page).getByRole("checkbox", { name: "WRITE" }).check();
  await press(form(page), "Review…");
  await expect(review(page)).toContainText("25 Mar 2040, 17:30:05 CEST: 1 person keeps WRITE on 1 element");
  await commit(page);
  expect(await ends(whocan, "/Vault", "user:tim")).toBeUndefined();
});

test("the ACL editor adds nothing for good to an entry that ends, and extends nothing unseen", async ({
  page,
  whocan,
}) => {
  const sooner = "2038-12-31T23:00:00Z";
  await whocan.change("mei", lend("/Books", "user:aud", ["READ"], sooner));
  await whocan.change("mei", lend(LEDGER, "user:aud", ["PROTECT"], sooner));
  await enter(page, whocan, "/", "mei");
  await find(page, "/Books");
  await cell(page, "LIST", "aud").click();
  await commit(page);
  expect(await ends(whocan, "/Books", "user:aud")).toEqual({ READ: sooner, LIST: sooner });

  await press(inspector(page), "End date for aud");
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await commit(page);
  expect(await ends(whocan, "/Books", "user:aud")).toEqual({ READ: MIDNIGHT, LIST: MIDNIGHT });
  expect(await ends(whocan, LEDGER, "user:aud")).toEqual({ PROTECT: sooner });
});

test("a manager's end reaches the contents and new documents, and survives a reload", async ({ page, whocan }) => {
  await enter(page, whocan, "/", "mei");
  await find(page, "/Books");
  await cell(page, "WRITE", "temps").click();
  await press(inspector(page), "End date for temps");
  for (const name of ["READ", "LIST", "all that it holds"]) await form(page).getByRole("checkbox", { name }).uncheck();
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await press(inspector(page), "Apply the same edit to the contents");
  await expect(inspector(page).getByRole("button", { name: "Apply the same edit" })).toBeHidden();

  await press(inspector(page), "Name publishers for new documents…");
  const section = inspector(page).getByRole("region", { name: "New documents" });
  await pick(section, "Add a person or group", "user:fay");
  await section.getByRole("button", { name: "PUBLISH for fay" }).click();
  await press(section, "End date for fay");
  await form(page).getByRole("checkbox", { name: "subfolders" }).uncheck();
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await press(section, "Do the same in 1 subfolder");

  await page.reload();
  await live(page);
  await commit(page);
  expect(await ends(whocan, LEDGER, "group:temps")).toEqual({ WRITE: MIDNIGHT });
  expect(await ends(whocan, "/Books/2026", "user:fay", "new_documents")).toEqual({ PUBLISH: MIDNIGHT });
});

test("an end that a colleague has moved meanwhile is not overwritten unasked", async ({ page, whocan }) => {
  await whocan.change(whocan.admin, setEnd("/Staff", "group:finance", MIDNIGHT));
  await enter(page, whocan);
  await find(page, "/Staff");
  await press(inspector(page), "End date for finance");
  await expect(date(page)).toHaveValue(DAY);
  await press(form(page), "No end");
  await whocan.change(whocan.admin, setEnd("/Staff", "group:finance", "2039-01-01T12:00:00Z"));
  await expect(form(page)).toContainText("until 1 Jan 2039, 13:00 CET");
  await press(form(page), "Review…");
  await expect(review(page).getByRole("button", { name: "Overwrite theirs" })).toBeVisible();
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeDisabled();
});

test("the matrix gives until a date, marks what ends, and clears an end", async ({ page, whocan }) => {
  await enter(page, whocan, "/matrix?columns=group:temps");
  const staff = page.getByRole("row", { name: "Staff" }).getByRole("gridcell");
  await staff.click();
  await press(page, "Until…");
  await expect(form(page).getByRole("option", { name: /deny|no entry/ })).toHaveCount(0);
  await form(page).getByLabel("Give").selectOption("R");
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await commit(page);
  await expect(staff).toHaveAttribute("title", `Allowed ${UNTIL}`);
  expect(await ends(whocan, "/Staff", "group:temps")).toEqual({ READ: MIDNIGHT, LIST: MIDNIGHT });
  await expectAccessible(page);

  await press(page, "Until…");
  await expect(date(page)).toHaveValue(DAY);
  await press(form(page), "No end");
  await press(form(page), "Stage");
  await expect(staff).toHaveAttribute("title", `Staged: was R, ${UNTIL}`);
  await press(tray(page), "Discard");

  await staff.click();
  await press(page, "RW");
  await expect(page.getByText("This also makes permanent what they had until a date.")).toBeVisible();
});

test("memberships and accounts are given ends, one at a time and many at once", async ({ page, whocan }) => {
  await enter(page, whocan);
  await find(page, "group:finance");
  await page.getByRole("checkbox", { name: "Until a date" }).check();
  await date(page).fill(DAY);
  await pick(page, "Add a member", "user:mei");
  await expect(page.getByRole("list", { name: "Members" })).toContainText(`direct, ${UNTIL}`);
  await expectAccessible(page);
  await commit(page);
  expect(await leavers(whocan, "finance")).toEqual({ "user:mei": MIDNIGHT });

  await find(page, "user:tim");
  await press(page, "End date for tim in temps");
  await date(page).fill(DAY);
  await press(form(page), "Review…");
  await expect(review(page)).toContainText("26 Mar 2040, 00:00 CEST: 1 person gains READ on 1 element");
  await commit(page);

  await press(page, "More actions");
  await page.getByRole("menuitem", { name: "Set the account’s end date…" }).click();
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await expect(page.getByRole("region", { name: "Details" }).locator("header")).toContainText(UNTIL);
  await commit(page);

  const command = async (name: string) => {
    await page.getByRole("button", { name: /^Select all \d/ }).click();
    await press(page, "Actions on the selection");
    await page.getByRole("menuitem", { name }).click();
  };
  await page.goto("/people?group=group:temps");
  await command("Set the accounts’ end date…");
  await date(page).fill(DAY);
  await expect(form(page)).toContainText("1 passed over");
  await press(form(page), "Stage");
  await command("Move…");
  await pick(form(page), "To the group", "finance");
  await press(form(page), "Stage");
  await commit(page);
  expect(await leavers(whocan, "finance")).toEqual({ "user:mei": MIDNIGHT, "user:tim": MIDNIGHT });
  const ending = (await stored(whocan)).users.filter((user) => user.until === MIDNIGHT);
  expect(ending.map((user) => user.id)).toEqual(["tim", "una"]);

  await page.goto("/people?group=group:finance");
  await command("Set a membership’s end date…");
  await press(form(page), "Review…");
  await commit(page);
  expect(await leavers(whocan, "finance")).toBeUndefined();
});

test("Ending soon sets apart what stays by another route, and extends in bulk", async ({ page, whocan, openAs }) => {
  await whocan.change(
    whocan.admin,
    lend("/Books", "user:tim", ["WRITE"], inDays(2)),
    lend("/Staff", "user:una", ["READ"], inDays(3)),
    lend("/Books", "user:fay", ["READ"], inDays(4)),
    { set_account_end: { user: "fay", until: inDays(60) } },
  );
  await enter(page, whocan);
  await goTo(page, "People");
  await page.getByRole("link", { name: "Ending soon" }).click();
  await expect(endings(page)).toHaveText([/tim.*WRITE.*Books/, /una.*READ.*Staff/]);
  await page.getByRole("button", { name: /Stays by another route ?1/ }).click();
  await expect(endings(page)).toHaveText([/fay.*READ.*Books/]);
  await page.getByRole("button", { name: /Will be lost ?2/ }).click();
  await page.getByLabel("Within").selectOption("90 days");
  await expect(endings(page).last()).toContainText(/fay.*account/);
  await expectAccessible(page);

  const manager = await openAs("mei", "/endings");
  await expect(endings(manager)).toHaveText([/tim.*WRITE.*Books/]);
  const auditor = await openAs("aud", "/endings");
  await expect(endings(auditor)).toHaveCount(2);
  await expect(auditor.getByRole("button", { name: /Extend|Make permanent/ })).toHaveCount(0);

  await page.getByRole("grid", { name: "Endings" }).focus();
  for (const key of ["Home", "Space", "Shift+ArrowDown"]) await page.keyboard.press(key);
  await press(page, "Extend…");
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await expect(endings(page)).toHaveText([/fay.*account/]);
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await press(page, "Make permanent…");
  await press(form(page), "Stage");
  await expect(page.getByText("Nothing will be lost")).toBeVisible();
  await commit(page);
  expect(await ends(whocan, "/Staff", "user:una")).toEqual({ READ: MIDNIGHT });
  expect((await stored(whocan)).users.find((user) => user.id === "fay")?.until).toBeUndefined();
  await expect(endings(manager)).toHaveCount(0);
});

test("the future is browsed as one person will find it, and is in the address", async ({ page, whocan }) => {
  await whocan.change(whocan.admin, setEnd("/Books", "group:temps", MIDNIGHT));
  await enter(page, whocan, "/access?as=tim");
  const ledger = page.getByRole("option", { name: "ledger.txt" });
  const banner = page.getByRole("region", { name: "Future moment" });
  const visit = async (moment: string) => {
    await press(page, "See a past or future moment");
    await page.getByLabel("Or as of").fill(moment);
    await page.getByLabel("Or as of").press("Enter");
  };
  await visit(`${DAY}T23:59`);
  await expect(banner).toContainText("This is the future: 25 Mar 2040, 23:59 CEST");
  await expect(ledger).toBeVisible();
  await visit("2040-03-26T00:00");
  await expect(ledger).toBeHidden();
  await expect(page).toHaveURL(`/access?as=tim&at=${encodeURIComponent(MIDNIGHT)}`);

  await page.reload();
  await expect(banner).toContainText("This is the future: 26 Mar 2040, 00:00 CEST");
  await expectAccessible(page);
  await whocan.change(whocan.admin, setEnd("/Books", "group:temps", null));
  await ledger.click();
  await inspector(page).getByRole("tab", { name: "ACL" }).click();
  await expect(inspector(page)).toContainText("The future cannot be changed.");

  await page.goto("/?at=2020-01-01T00:00:00Z");
  await expect(banner).toContainText("That moment is no longer in the future. This is the present.");
});

test("access ends in a tab that is cut off, but not by a clock that the server says is wrong", async ({
  page,
  whocan,
}) => {
  await whocan.change(whocan.admin, setEnd("/Books", "group:temps", MIDNIGHT));
  await page.clock.setSystemTime("2041-01-01T00:00:00Z");
  await enter(page, whocan, "/access", "tim");
  const ledger = page.getByRole("option", { name: "ledger.txt" });
  await expect(ledger).toContainText(UNTIL);

  await whocan.stop();
  await page.clock.setSystemTime("2061-01-01T00:00:00Z");
  await expect(ledger).toBeHidden();
  await goTo(page, "Content");
  await expect(page.getByRole("treeitem", { name: "Vault" })).toBeVisible();
  await expect(page.getByRole("treeitem", { name: "Books" })).toBeHidden();

  await whocan.start();
  await openFolder(page, "/Books");
});

test("a staged end that passes makes its step impossible, and the tray says why", async ({ page, whocan }) => {
  await enter(page, whocan);
  await find(page, "/Staff");
  await press(inspector(page), "End date for finance");
  await date(page).fill(DAY);
  await press(form(page), "Stage");
  await expect(tray(page)).toContainText("26 Mar 2040, 00:00 CEST: 1 person loses");
  await whocan.stop();
  await page.clock.setSystemTime("2041-01-01T00:00:00Z");
  await expect(tray(page)).toContainText(/No longer possible.*26 Mar 2040, 00:00 CEST.*passed/);
  await press(tray(page), "Drop what fails");
  await expect(tray(page)).toBeHidden();
});

test("an extension that comes too late does not pass for done", async ({ page, whocan }) => {
  await whocan.change(whocan.admin, setEnd("/Staff", "group:finance", MIDNIGHT));
  await enter(page, whocan, "/endings?within=all");
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await press(page, "Make permanent…");
  await press(form(page), "Stage");
  await expect(tray(page)).toContainText("1 person keeps");
  await whocan.stop();
  await page.clock.setSystemTime("2041-01-01T00:00:00Z");
  await expect(tray(page)).toContainText(/No longer possible.*there is no end to set/);
});

test("the history has an ending, which cannot be undone, and the change that set it", async ({ page, whocan }) => {
  await enter(page, whocan, "/history");
  await whocan.change(whocan.admin, setEnd("/Books", "group:temps", MIDNIGHT));
  await changes(page).filter({ hasText: "26 Mar 2040, 00:00 CEST" }).click();
  const chosen = page.getByRole("region", { name: "The chosen change" });
  await expect(chosen).toContainText("26 Mar 2040, 00:00 CEST: 2 people lose READ");
  await expect(chosen.getByRole("list", { name: "Edits" })).toContainText(UNTIL);

  await whocan.change(whocan.admin, setEnd("/Books", "group:temps", new Date(Date.now() + 5000).toISOString()));
  await changes(page).filter({ hasText: "expiry" }).click();
  await expect(chosen).toContainText("2 people lose READ on 3 elements");
  await expect(chosen).toContainText("An ending cannot be undone");
  await expect(chosen.getByRole("button", { name: "Undo…" })).toBeHidden();
  await expectAccessible(page);
});
