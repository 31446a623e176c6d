// Many people at once: selecting them, one step for all of them, and what a group gives.
import type { Page } from "@playwright/test";
import {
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
import { PASSWORD, type Server, expect, expectAccessible, test } from "../harness/index.ts";

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

function rows(page: Page) {
  return page.getByRole("grid", { name: "People and groups" }).locator("[aria-selected]");
}

function steps(page: Page) {
  return review(page).locator(".steps > li");
}

async function paste(page: Page, text: string) {
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.keyboard.press("ControlOrMeta+v");
}

/** Opens the form of a command for the selection, through the menu that has them all. */
async function command(page: Page, name: string) {
  await press(page, "Actions on the selection");
  await page.getByRole("menuitem", { name }).click();
  return page.getByRole("dialog");
}

/** Text without the marks that isolate each name. */
function plain(text: string) {
  return text.replace(/[\u2068\u2069]/g, "");
}

interface Bundle {
  users: { id: string; active?: boolean }[];
  groups: { id: string; members?: string[] }[];
  elements: { kind: string; path: string; acl: { principal: string; allow?: string[]; deny?: string[] }[] | null }[];
}

/** Who is active, every membership and every cell of every ACL on the server. Each fact ends with whom it is about. */
async function facts(whocan: Server) {
  const { users, groups, elements } = JSON.parse((await whocan.cli("export")).stdout) as Bundle;
  return [
    ...users.map(({ id, active }) => [active === false ? "inactive" : "active", "", `user:${id}`]),
    ...groups.flatMap(({ id, members = [] }) => [
      ["group", "", `group:${id}`],
      ...members.map((member) => ["member", `group:${id}`, member]),
    ]),
    ...elements.flatMap(({ kind, path, acl }) =>
      (acl ?? []).flatMap(({ principal, allow = [], deny = [] }) => [
        ...allow.map((permission) => ["allow", `${permission} ${kind}:${path}`, principal]),
        ...deny.map((permission) => ["deny", `${permission} ${kind}:${path}`, principal]),
      ]),
    ),
  ];
}

function expectSameFacts(actual: string[][], expected: string[][]) {
  const [has, wants] = [actual, expected].map((all) => new Set(all.map((fact) => fact.join(" "))));
  const lacking = (all: Set<string>, other: Set<string>) => [...all].filter((fact) => !other.has(fact)).slice(0, 20);
  expect({ missing: lacking(wants, has), unwanted: lacking(has, wants) }).toEqual({ missing: [], unwanted: [] });
}

test.describe("on the Kubernetes project's data", () => {
  test.use({ data: "kubernetes" });

  test("40 moves, a merger and ten leavers are one reviewed change, in under twenty actions", async ({
    page,
    whocan,
  }) => {
    const before = await facts(whocan);
    const named = (sort: string, what?: string) =>
      new Set(before.filter((fact) => fact[0] === sort && (!what || fact[1] === what)).map((fact) => fact[2]));
    const [from, to] = ["milestone-maintainers", "website-maintainers"];
    const [going, staying] = ["enhancements.sig-cli-leads", "enhancements.sig-network-leads"];
    const ordinary = (who: string) => who.startsWith("user:") && !named("member", "group:org-admins").has(who);
    const movers = [...named("member", `group:${from}`)].filter(ordinary).slice(0, 40);
    const [successor, ...leavers] = [...named("allow")].filter(ordinary).slice(0, 11);
    expect([movers.length, leavers.length]).toEqual([40, 10]);
    const ids = (all: string[]) => all.map((who) => who.slice("user:".length));

    await enter(page, whocan);
    // The page does the counting: a click, a paste, Enter, a choice from a list, and the text typed into one field.
    await page.evaluate(() => {
      const note = () => (document.body.dataset.actions = String(Number(document.body.dataset.actions ?? 0) + 1));
      addEventListener("pointerdown", note, true);
      addEventListener("paste", note, true);
      addEventListener("keydown", ({ key }) => void (["Control", "Meta", "v"].includes(key) || note()), true);
      addEventListener("input", ({ target }) => void ((target as Element).matches("[type=checkbox]") || note()), true);
    });
    const form = page.getByRole("dialog");
    await goTo(page, "People");
    await paste(page, ids(movers).join("\n"));
    await press(page, "Move…");
    await form.getByLabel("From the group").selectOption(from);
    await pick(form, "To the group", to);
    await press(form, "Stage");

    await paste(page, `${going}, ${staying}`);
    await press(page, "Merge…");
    await expect(form.getByRole("combobox", { name: "The group that goes" })).toHaveValue(going);
    await expect(form.getByRole("region", { name: "Effect" })).toContainText(/gain PUBLISH.*Who gains/);
    await press(form, "Stage");

    await paste(page, ids(leavers).join("; "));
    await press(page, "Hand over…");
    await pick(form, "Who takes over", ids([successor])[0]);
    await form.getByLabel(/^Deactivate them/).check();
    await press(form, "Review…");
    await expect(tray(page)).toContainText("3 staged changes");
    await commit(page, "The reorganisation");
    const actions = Number(await page.locator("body").getAttribute("data-actions"));
    expect(actions).toBeGreaterThan(10);
    expect(actions).toBeLessThan(20);

    const merged = (who: string) => (who === `group:${going}` ? `group:${staying}` : who);
    const expected = before.map(([sort, what, who]) => {
      if (sort === "active" && leavers.includes(who)) return ["inactive", what, who];
      if (what === `group:${from}` && movers.includes(who)) return [sort, `group:${to}`, who];
      return [sort, merged(what), ["allow", "deny"].includes(sort) && leavers.includes(who) ? successor : merged(who)];
    });
    expectSameFacts(await facts(whocan), expected);

    await page.getByRole("status", { name: "Messages" }).getByRole("button", { name: "Undo" }).click();
    await expect(review(page)).toBeVisible();
    await commit(page);
    expectSameFacts(await facts(whocan), before);
  });
});

test("a pasted list outlasts a look at one person, and a move that fails is dropped whole", async ({
  page,
  whocan,
}) => {
  await whocan.change("ada", { create_group: { id: "new" } });
  await enter(page, whocan, "/people");
  await press(page, "Paste a list…");
  await page.getByLabel("Ids or email addresses").fill("aiko.shimizu\nfinn.gallagher\nnobody");
  await press(page, "Select them");
  await rows(page).first().getByText("Aiko Shimizu").click();
  await page.getByRole("link", { name: "What they can access" }).click();
  await expect(page).toHaveTitle(/^Access/);
  await page.goBack();
  await expect(page.getByRole("status", { name: "Pasted list" })).toContainText("2 of 3");
  await expect(page.getByText("2 selected")).toBeVisible();

  const form = await command(page, "Move…");
  await form.getByLabel("From the group").selectOption("childrens");
  await pick(form, "To the group", "group:new");
  await press(form, "Stage");
  await whocan.change("omar", { delete_principal: { principal: "group:new" } });
  await press(tray(page), "Drop what fails");
  await expect(tray(page)).toBeHidden();
});

test("a move names whom it passes over, and stays one true step while a colleague changes the same people", async ({
  page,
  whocan,
}) => {
  const member = (group: string, id: string) => ({ group, member: `user:${id}` });
  await whocan.change(
    "ada",
    ...["t1", "t2", "t3", "t4", "t5", "t6"].map((id) => ({ create_user: { id, email: `${id}@x.org` } })),
    ...["t7", "t8"].map((id) => ({ create_user: { id, email: "twins@x.org" } })),
    ...["old", "inner", "new"].map((id) => ({ create_group: { id } })),
    ...["t1", "t2", "t3", "t4"].map((id) => ({ add_member: member("old", id) })),
    { add_member: member("inner", "t5") },
    { add_member: member("new", "t2") },
    { add_member: { group: "old", member: "group:inner" } },
  );
  await enter(page, whocan, "/people?group=group:old&only=users&sort=-id");
  await expect(rows(page)).toHaveText([/t5/, /t4/, /t3/, /t2/, /t1/]);
  await page.getByRole("combobox", { name: "Show" }).selectOption("Groups");
  await expect(rows(page)).toHaveText([/inner/]);
  await page.getByRole("combobox", { name: "Show" }).selectOption("Active users");
  await expect(page).toHaveURL(/only=active/);
  await rows(page).nth(1).getByRole("gridcell").first().click();
  await page.keyboard.press("Shift+ArrowDown");
  await expect(page.getByText("2 selected")).toBeVisible();
  await rows(page)
    .last()
    .click({ modifiers: ["Shift"] });
  await page.getByLabel("Search people and groups").fill("t1");
  await expect(page.getByText("1 selected, 3 filtered out")).toBeVisible();

  await press(page, "Paste a list…");
  await page.getByLabel("Ids or email addresses").fill('T1; "Two, T" <t2@x.org>\nt3, t4,t5\tt6\ntwins@x.org\nt9');
  await press(page, "Select them");
  const report = page.getByRole("status", { name: "Pasted list" });
  await expect(report).toContainText(/6 of 8 .*Matched nobody: .t9.*more than one.*twins@x.org \(user:t7 or user:t8/);
  await expectAccessible(page);
  const form = await command(page, "Move…");
  await form.getByLabel("From the group").selectOption("old");
  await pick(form, "To the group", "new");
  await expect(form.getByRole("region", { name: "Effect" })).toContainText("Move 4 people from old to new");
  expect(plain(await form.innerText())).toMatch(/Not in old: t6\s+In old only through another group: t5/);
  await expectAccessible(page);
  await press(form, "Stage");
  await press(page, "Select all 6 that match");
  await press(await command(page, "Deactivate…"), "Stage");

  await page.reload();
  await live(page);
  await press(tray(page), "Review…");
  await review(page).getByRole("tab", { name: "Steps (2)" }).click();
  await expect(steps(page)).toHaveText(["Move 4 people from old to new", "Deactivate 6 people"]);
  await press(review(page), "Take out step 2");
  await expect(steps(page)).toHaveCount(1);
  await whocan.change("omar", { delete_principal: { principal: "user:t1" } }, { remove_member: member("new", "t2") });
  await press(tray(page), "Drop what fails");
  await expect(tray(page)).toContainText(/1 staged change.*Changed since by Omar/);
  await press(tray(page), "Review…");
  await expect(review(page)).toContainText("Part of step 1 would overwrite later work. Add t2 to new");
  await press(review(page), "Keep theirs, and drop this part");
  await steps(page).getByText("Move 2 people from old to new").click();
  await expect(steps(page).getByRole("listitem")).toHaveCount(4);
  await expectAccessible(page);
  await commit(page);
  const memberships = (await facts(whocan)).filter(([, group]) => ["group:old", "group:new"].includes(group));
  expectSameFacts(memberships, [
    ...["group:inner", "user:t2"].map((who) => ["member", "group:old", who]),
    ...["user:t3", "user:t4"].map((who) => ["member", "group:new", who]),
  ]);
});

test("each who cannot sign in yet gets a link, and the others are named", async ({ page, whocan, openAs, browser }) => {
  await whocan.change("ada", { update_user: { id: "tomas", set: { active: false } } });
  await openAs("omar");
  await enter(page, whocan, "/people");
  await paste(page, "ada, bob, carla, omar, tomas, editors");
  const form = await command(page, "Invite…");
  await press(form, "Create the links");
  await expect(form).toContainText("2 links, shown only once");
  const text = plain(await form.innerText());
  for (const words of [/Yourself: Ada/, /Inactive: Tom/, /Groups.*: editors/, /sign in already.*: Omar/]) {
    expect(text).toMatch(words);
  }
  await expectAccessible(page);
  const [, ...saved] = (await download(page, "Save as CSV")).trim().split(/\r?\n/);
  expect(saved.map((line) => line.split(",")[0])).toEqual(["bob", "carla"]);
  const link = saved[1].split(",")[3];
  await press(form, "Copy all");
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toContain(`<carla@example.com>: ${link}`);

  const theirs = await browser.newPage();
  await theirs.goto(link);
  await theirs.getByLabel("New password").fill(PASSWORD);
  await press(theirs, "Set password and sign in");
  await expect(theirs.getByRole("button", { name: "Account" })).toHaveText(/^Carla/);
  await theirs.close();
});

test("a role given to two groups on a subtree holds for what an author uploads later", async ({
  page,
  whocan,
  openAs,
}) => {
  await whocan.change(
    "ada",
    ...["day", "night"].flatMap((id) => [
      { create_user: { id: `${id}-editor` } },
      { create_group: { id: `${id}-desk` } },
      { add_member: { group: `${id}-desk`, member: `user:${id}-editor` } },
    ]),
  );
  await enter(page, whocan);
  await openFolder(page, "/News");
  await press(page, "Assign…");
  const form = page.getByRole("dialog", { name: "Assign access" });
  await form.getByLabel("Action").selectOption("Give a role");
  for (const group of ["day-desk", "night-desk"]) await pick(form, "Person or group", group);
  await form.getByLabel("Role").selectOption("Publisher");
  await expect(form.getByLabel("Do the same for documents created here later")).toBeChecked();
  await press(form, "Stage");
  await expect(tray(page)).toContainText(/1 staged change.*2 people gain PUBLISH/);
  await commit(page);

  const author = await openAs("bob");
  await live(author);
  await openFolder(author, "/News/Culture");
  await press(author, "New");
  await author.getByRole("menuitem", { name: "Upload files…" }).click();
  const upload = author.getByRole("dialog");
  await upload
    .getByLabel("Choose files")
    .setInputFiles({ name: "scoop.txt", mimeType: "text/plain", buffer: Buffer.from("News") });
  await press(upload, "Upload 1 file");
  await expect(upload).toBeHidden();
  const scoop = "document:/News/Culture/scoop.txt";
  expect(await whocan.may("bob", "PUBLISH", scoop)).toBe(false);
  for (const user of ["day-editor", "night-editor"])
    await whocan.change(user, { publish: { document: scoop, version: 1 } });
});

test("a group shows what it gives, and the console as a new member would have it", async ({ page, whocan }) => {
  await enter(page, whocan);
  await find(page, "group:summer-2026", "What it gives access to");
  const given = page.getByRole("list", { name: "What it gives access to" }).getByRole("listitem");
  await expect(given.filter({ hasText: /inside.*through interns.*denies WRITE/ }).first()).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("link", { name: "View as a new member" }).click();
  await page.reload();
  await live(page);
  const banner = page.getByRole("region", { name: "Viewing as" });
  await expect(banner).toContainText("Viewing as a new member of summer-2026. You still act as yourself.");
  await openFolder(page, "/News");
  await inspector(page).getByRole("tab", { name: "Effective access" }).click();
  await expect(inspector(page).getByRole("listitem", { name: "READ" })).toContainText(
    /Allowed: .*the new member is in/,
  );
  await expect(inspector(page).getByRole("button", { name: /Make it so|Take it away|Since when/ })).toHaveCount(0);
  await goTo(page, "Access");
  const foreseen = await download(page, "Export this person’s access");
  await goTo(page, "People");
  await page.getByLabel("Search people and groups").fill("new member");
  await expect(page.getByText("Nobody matches")).toBeVisible();
  await expect(tray(page)).toBeHidden();

  const joins = { add_member: { group: "summer-2026", member: "user:real" } };
  await whocan.change("ada", { create_user: { id: "real" } }, joins, {
    update_group: { id: "summer-2026", new_id: "summer" },
  });
  await expect(banner).toContainText("a new member of summer.");
  const held = (csv: string) =>
    new Set(
      csv
        .trim()
        .split(/\r?\n/)
        .map((line) => line.slice(line.indexOf(","))),
    );
  expect(held(foreseen).size).toBeGreaterThan(50);
  expect(held(foreseen)).toEqual(held((await whocan.cli("report", "--user", "real", "--format", "csv")).stdout));
});
