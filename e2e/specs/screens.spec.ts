// Every screen, tab, menu and dialog, full of awkward names: accessible in both themes, and no wider than a phone.
// With PICTURES set to a folder, each is also saved there at three widths in both themes, to be looked at.
import { join } from "node:path";
import type { Page, Route } from "@playwright/test";
import { assign, cell, enter, find, goTo, inspector, pick } from "../harness/console.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

const LONG = "Überprüfung-der-Zuständigkeiten_für_grenzüberschreitende_Lizenzverträge-2026-endgültige-Fassung";
const RIGHT_TO_LEFT = "تقرير الميزانية السنوية (2026)";
const MARKUP = "<img src=x onerror=alert(1)> & <b>bold";
const NAMES = [LONG, RIGHT_TO_LEFT, MARKUP];
const FOLDER = `/${LONG}`;

/** A folder of awkward names, whose ACL names awkward people. Its commit is the latest. */
async function addAwkwardNames(whocan: Server) {
  const allow = (principal: string) => assign(FOLDER, { allow: { principal, permissions: ["READ", "WRITE"] } }, true);
  const actions = [
    { create: { kind: "folder", parent: "/", name: LONG } },
    { create_group: { id: LONG, name: RIGHT_TO_LEFT } },
    ...NAMES.flatMap((name, number) => [
      { create: { kind: number === 1 ? "folder" : "document", parent: FOLDER, name } },
      { create_user: { id: `odd${number}`, name } },
      { add_member: { group: LONG, member: `user:odd${number}` } },
    ]),
    ...[`group:${LONG}`, "group:summer-2026", "user:odd0", "user:odd1", "user:odd2"].map(allow),
  ];
  const reason = NAMES.join(" ");
  expect((await whocan.api("ada", "POST", "/changes", { actions, reason })).status).toBe(200);
}

/** Chips that are cut off, names that badges leave no room, and headings that run into the next. */
function cramped() {
  const all = (selector: string) => [...document.querySelectorAll(selector)].filter((box) => box.checkVisibility());
  const overflows = (box: Element) => box.scrollWidth > box.clientWidth + 1;
  return [
    ...all(".row .chips, .row > .drift").filter((box) => innerWidth > 390 && (overflows(box) || box.scrollHeight > 32)),
    ...all(".name:has(.badge) bdi").filter((name) => overflows(name) && name.clientWidth < 90),
    ...all(".acl thead th").filter(overflows),
  ].map((box) => box.textContent);
}

/** Checks the page as it now is. A menu stays where it was opened, so it is checked at one width only. */
async function check(page: Page, name: string, widths = [390, 1280]) {
  await expect(page.getByRole("progressbar")).toHaveCount(0);
  const pictures = process.env.PICTURES;
  for (const width of pictures && widths.length > 1 ? [1920, ...widths] : widths) {
    await page.setViewportSize({ width, height: width > 1280 ? 1080 : 800 });
    for (const colorScheme of pictures ? (["dark", "light"] as const) : []) {
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: join(pictures ?? "", `${name}.${width}.${colorScheme}.png`) });
    }
    await expect(page.locator("dialog").filter({ visible: false })).toHaveCount(0);
    const tooWide = await page
      .locator("html, dialog, dialog .body, .page, .tabpanel, .commit")
      .evaluateAll((all) =>
        all.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.classList.value),
      );
    expect.soft(tooWide, `what scrolls sideways in ${name} at ${width} px`).toEqual([]);
    expect.soft(await page.evaluate(cramped), `what is cut off in ${name} at ${width} px`).toEqual([]);
  }
  await test.step(name, () => expectAccessible(page));
}

async function visit(page: Page, name: string, screen: string, tab?: string) {
  await goTo(page, screen, tab);
  await check(page, name);
}

async function look(page: Page, name: string, sought: string, tab?: string) {
  await find(page, sought, tab);
  await check(page, name);
}

/** Presses a button, then any item of the menu that it opens, and checks and closes the dialog that follows. */
async function dialog(page: Page, name: string, button: string, item?: string) {
  await page.getByRole("button", { name: button, exact: true }).first().click();
  if (item) await page.getByRole("menuitem", { name: item }).click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await check(page, name);
  await page.getByRole("dialog").getByRole("button", { name: "Close" }).click();
}

async function menu(page: Page, name: string) {
  await page.getByRole("button", { name, exact: true }).click();
  await expect(page.getByRole("menu", { name })).toBeVisible();
  await check(page, `menu ${name}`, [1280]);
  await page.keyboard.press("Escape");
}

test.beforeEach(() => test.slow());

test("the content, its inspector and the dialogs that manage it", async ({ page, whocan }) => {
  await addAwkwardNames(whocan);
  await enter(page, whocan);
  await find(page, FOLDER);
  await check(page, "content");
  for (const name of ["New", "Actions", "More ACL actions"]) await menu(page, name);
  await dialog(page, "create", "New", "Folder…");
  await dialog(page, "upload", "New", "Upload files…");
  await pick(page, "View as", "odd1");
  await look(page, "why", `${FOLDER}/${LONG}`);
  for (const tab of ["Who can", "History", "Details"]) {
    await inspector(page).getByRole("tab", { name: tab }).click();
    await check(page, `inspector ${tab}`);
  }
  await dialog(page, "edit details", "Edit details…");
  await dialog(page, "check in", "Check in…");
  for (const item of ["Rename", "Move", "Copy", "File in", "Delete"]) {
    await dialog(page, item, "Actions on this element", item);
  }
});

test("assigning, reviewing and the frame around every screen", async ({ page, whocan }) => {
  await addAwkwardNames(whocan);
  await enter(page, whocan);
  await find(page, FOLDER);
  await menu(page, "Account");
  await dialog(page, "shortcuts", "Account", "Keyboard shortcuts");
  await dialog(page, "future moment", "See a past or future moment");
  await page.getByRole("combobox", { name: "View as" }).click();
  await check(page, "picker", [1280]);
  await page.keyboard.press("Control+k");
  await page.getByRole("combobox", { name: "Search" }).fill("über");
  await check(page, "search");
  await page.keyboard.press("Escape");
  await cell(page, "WRITE", "summer-2026").click();
  await check(page, "tray");
  await page.getByRole("button", { name: "Assign…" }).click();
  await pick(page, "Person or group", "odd1");
  await page.getByRole("checkbox", { name: "WRITE" }).check();
  await page.getByRole("checkbox", { name: "LIST" }).check();
  await check(page, "assign");
  await page.getByRole("dialog").getByRole("button", { name: "Review…" }).click();
  for (const tab of ["People", "Elements", "Steps", "Skipped"]) {
    await page.getByRole("tab", { name: tab }).click();
    await check(page, `review ${tab}`);
  }
  await page.getByRole("button", { name: "Keep editing" }).click();
  await pick(page, "View as", "odd1");
  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await page.getByRole("button", { name: "A day ago" }).click();
  await expect(page.getByRole("region", { name: "Viewing as" })).toContainText("did not exist");
  await pick(page, "View as", "bob");
  await visit(page, "past", "Content");
});

test("people, settings and one's own account", async ({ page, whocan }) => {
  await addAwkwardNames(whocan);
  await enter(page, whocan);
  await visit(page, "people", "People");
  await dialog(page, "new group", "New group");
  await look(page, "group", `group:${LONG}`);
  await look(page, "person", "user:odd1");
  await menu(page, "More actions");
  await dialog(page, "edit user", "Edit…");
  await dialog(page, "hand over", "Hand over…");
  await look(page, "entries", "user:odd2", "Entries");
  await look(page, "sign-in", "user:odd0", "Invitation and sign-in");
  await visit(page, "administrators", "Settings");
  await visit(page, "roles", "Settings", "Roles");
  await dialog(page, "role", "New role");
  await visit(page, "masters", "Settings", "Master ACLs");
  await dialog(page, "master", "Edit Public");
  await visit(page, "service tokens", "Settings", "Service tokens");
  await visit(page, "import", "Import and export");
  await visit(page, "account", "Your account");
});

test("access, the map, findings, comparisons and the history", async ({ page, whocan }) => {
  await addAwkwardNames(whocan);
  await enter(page, whocan);
  await visit(page, "access of nobody", "Access");
  await pick(page, "Choose a person", "odd0");
  await check(page, "access");
  await page.getByRole("button", { name: "Stop viewing as" }).click();
  await visit(page, "matrix", "Matrix");
  for (const who of [LONG, "odd2"]) await pick(page, "Add a column", who);
  await pick(page, "Go to a folder", `${FOLDER}/${RIGHT_TO_LEFT}`);
  await page.getByRole("button", { name: "Full", exact: true }).click();
  await check(page, "matrix staged");
  await page.getByRole("button", { name: "Discard" }).click();
  await page.getByRole("button", { name: "Dismiss" }).click();
  await visit(page, "map", "Map");
  await visit(page, "findings", "Findings");
  await visit(page, "guardrails", "Findings", "Guardrails");
  await dialog(page, "guardrail", "Edit…");
  await visit(page, "endings", "Ending soon");
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await dialog(page, "extend", "Extend…");
  await goTo(page, "Compare");
  await pick(page, "First person", "odd0");
  await pick(page, "Second person", "tomas");
  await check(page, "compare");
  await goTo(page, "History");
  await page.getByRole("list", { name: "Changes" }).getByRole("link").first().click();
  await check(page, "history");
  for (const tab of ["Elements", "Before and after"]) {
    await page.getByRole("tab", { name: tab }).click();
    await check(page, `history ${tab}`);
  }
  await page.goto("/nowhere");
  await expect(page.getByText("There is no such screen")).toBeVisible();
  await check(page, "no such screen");
});

test("what is shown while the console loads, and when it cannot", async ({ page, whocan, allowError }) => {
  allowError(/ERR_FAILED/);
  await page.goto(whocan.welcomeLink);
  await expect(page.getByLabel("New password")).toBeVisible();
  await check(page, "welcome");
  await page.goto("/");
  await expect(page.getByRole("button", { name: "Sign in" })).toBeVisible();
  await whocan.signIn(page);
  const asked = new Promise<Route>((held) => void page.route("**/snapshot", held));
  await page.reload();
  await expect(page.getByRole("progressbar", { name: "Loading the repository…" })).toBeVisible();
  await expectAccessible(page);
  await page.route("**/session", (route) => route.abort());
  await (await asked).abort();
  await expect(page.getByRole("heading", { name: "Whocan could not be loaded" })).toBeVisible();
  await check(page, "not loaded");
});

test("what someone who manages nothing is shown", async ({ page, whocan }) => {
  await enter(page, whocan, "/history", "bob");
  await check(page, "reader History");
  for (const screen of ["Content", "Access"]) await visit(page, `reader ${screen}`, screen);
});

test.describe("with a real organisation's data", () => {
  test.use({ data: "kubernetes" });

  test("the fullest screens", async ({ page, whocan }) => {
    await enter(page, whocan);
    await look(page, "full content", "/community/sig-auth");
    await look(page, "full group", "group:org-members");
    for (const screen of ["Matrix", "Map", "Findings"]) await visit(page, `full ${screen}`, screen);
    await pick(page, "View as", "member0148");
    await visit(page, "full access", "Access");
    await page.setViewportSize({ width: 390, height: 664 });
    const list = page.getByRole("listbox", { name: "Elements within reach" });
    await list.scrollIntoViewIfNeeded();
    await expect(list.getByRole("option").nth(11), "a phone has room for a dozen rows").toBeInViewport();
    await page.setViewportSize({ width: 1280, height: 800 });

    const [folder, person] = ["/community/sig-auth", "user:member0822"];
    await whocan.change(
      whocan.admin,
      assign(folder, { deny: { principal: person, permissions: ["LIST"] } }),
      assign(`${folder}/charter.md`, { restrict: ["PROTECT", "WRITE", "PUBLISH"] }),
    );
    await pick(page, "View as", "member0822");
    await find(page, `${folder}/annual-report-2020.md`, "ACL");
    await cell(page, "WRITE", "org-members").click();
    await check(page, "full inspector");
    await page.getByRole("link", { name: "community", exact: true }).click();
    await page.getByRole("link", { name: "sig-auth", exact: true }).click();
    await expect(page.getByRole("row", { name: /staged direct link only/ })).toBeVisible();
    await check(page, "full badges");
    await goTo(page, "Compare", "Two elements");
    await pick(page, "First element", `${folder}/charter.md`);
    await pick(page, "Second element", "/enhancements/README.md");
    await check(page, "full comparison");
    await goTo(page, "History");
    await page.getByRole("list", { name: "Changes" }).getByRole("link").last().click();
    await check(page, "full history");
    await find(page, folder, "ACL");
    await page.locator(".acl thead th").evaluateAll((all) => all.forEach((th) => (th.style.fontSize = "18px")));
    expect(await page.evaluate(cramped), "with large text").toEqual([]);
  });
});

test.describe("with nothing in the repository", () => {
  test.use({ data: "empty" });

  test("the main screens", async ({ page, whocan }) => {
    await page.goto("/");
    await expect(page.getByRole("button", { name: "Sign in" })).toBeVisible();
    await check(page, "empty sign-in");
    await enter(page, whocan);
    for (const screen of ["Content", "Matrix", "Map", "Findings", "History", "Compare"])
      await visit(page, `empty ${screen}`, screen);
  });
});
