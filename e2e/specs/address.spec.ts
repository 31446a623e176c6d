// The address says where the reader is, so that reload, Back, Forward and a pasted link all lead there.
import type { Page } from "@playwright/test";
import { enter, find, goTo, inspector, live, openFolder, pick } from "../harness/console.ts";
import { PASSWORD, answeredWith, expect, test } from "../harness/index.ts";

/** Each screen's title, address and heading. */
const SCREENS = [
  ["Content", "/", "Folders"],
  ["Access", "/access", "Access by person"],
  ["People", "/people", "People"],
  ["Matrix", "/matrix", "Matrix"],
  ["Map", "/map", "Folders"],
  ["Findings", "/findings", "Findings and guardrails"],
  ["History", "/history", "History"],
  ["Settings", "/settings", "Settings"],
  ["Ending soon", "/endings", "Ending soon"],
  ["Requests", "/requests", "Requests"],
  ["Notices", "/notices", "Notices"],
  ["Compare", "/compare", "Compare"],
  ["Access reviews", "/reviews", "Access reviews"],
  ["Import and export", "/import", "Import and export"],
  ["Your account", "/account", "Your account"],
];

async function expectScreen(page: Page, [title, address, heading]: string[]) {
  await expect(page).toHaveURL(address);
  await expect(page).toHaveTitle(`${title} · Whocan`);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(heading);
}

test("every screen is reached by clicking, and survives Back, Forward and a reload", async ({ page, whocan }) => {
  await enter(page, whocan);
  await page.getByRole("button", { name: "Account" }).click();
  const offered = [
    ...(await page.getByRole("navigation", { name: "Screens" }).getByRole("link").allTextContents()),
    ...(await page.getByRole("menuitem").allTextContents()),
  ];
  expect(offered.slice(0, offered.indexOf("Keyboard shortcuts"))).toEqual(SCREENS.map(([title]) => title));
  await page.keyboard.press("Escape");

  for (const [position, previous] of SCREENS.entries()) {
    const screen = SCREENS[(position + 1) % SCREENS.length];
    await goTo(page, screen[0]);
    await expectScreen(page, screen);
    await page.goBack();
    await expectScreen(page, previous);
    await page.goForward();
    await expectScreen(page, screen);
    await page.reload();
    await expectScreen(page, screen);
  }
});

test("a click moves the address after any way back, and a click on the spot adds no step", async ({ page, whocan }) => {
  const [content, access, people, , map] = SCREENS;
  await enter(page, whocan);
  for (const [title] of [access, people, map, map]) await goTo(page, title);
  await page.evaluate(() => history.go(-2));
  await expectScreen(page, access);
  await goTo(page, "Map");
  await expectScreen(page, map);

  // Typing replaces the address, and so leaves no step.
  await goTo(page, "People");
  await page.getByLabel("Search people and groups").fill("bob");
  await expect(page).toHaveURL("/people?q=bob");
  await page.getByLabel("Search people and groups").clear();
  await page.goBack();
  await expectScreen(page, map);
  await goTo(page, "People");
  await expectScreen(page, people);
  for (const screen of [map, access, content]) {
    await page.goBack();
    await expectScreen(page, screen);
  }
});

test("an address with parameters opens what it names, and an unknown one says so", async ({ page, whocan }) => {
  const { body } = await whocan.api<{ id: number }>("ada", "GET", "/elements/%2FFinance");
  await whocan.signIn(page);
  for (const [address, words] of [
    [`/?in=${body.id}&on=${body.id}&tab=who&as=bob&at=3`, /This is the past.*Viewing as Bob.*folder · \/Finance/],
    ["/people?who=group:interns&tab=members", /interns.*through summer-2026/],
    ["/compare?a=user:tomas&b=user:priya", /Give Tomás Herrera what Priya Nair has/],
    ["/findings?show=guardrails&at=99999", /a moment that the history does not have.*New guardrail/],
    ["/history?rev=2", /Browse as it was before/],
    ["/peoples", /There is no such screen/],
    ["/people/bob", /There is no such screen/],
  ] as const) {
    await page.goto(address);
    await expect(page.locator(".shell")).toContainText(words);
    await expect(page).toHaveURL(address);
  }
});

test("a fresh invitation is accepted in the tab of a spent one", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(401));
  await whocan.api(null, "POST", "/links/redeem", {
    token: new URL(whocan.welcomeLink).hash.slice(1),
    password: PASSWORD,
  });
  await page.goto(whocan.welcomeLink);
  await expect(page.getByText("This link has been used")).toBeVisible();
  await page.getByRole("link", { name: "Go to sign-in" }).click();
  await expect(page).toHaveURL("/");
  await expect(page.getByLabel("User")).toBeFocused();
  await page.getByLabel("User").fill("ada");
  await page.getByLabel("Password").fill("not the password");
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.getByRole("alert")).toBeVisible();
  await expect(page.getByLabel("Password")).toBeFocused();

  await page.goBack();
  await expect(page.getByText("This link has been used")).toBeVisible();
  await page.goto((await whocan.cli("link", "bob", "--url", whocan.url)).stdout.trim());
  await expect(page.getByLabel("User")).toHaveValue("bob");
  await page.getByLabel("New password").fill(PASSWORD);
  await page.keyboard.press("Enter");
  await live(page);
  await expect(page).toHaveURL("/");
});

test("the address follows a rename, and says when the person is not there", async ({ page, whocan }) => {
  const banner = page.getByRole("region", { name: "Viewing as" });
  await whocan.change("ada", { create_user: { id: "zoe", name: "Zoe New" } });
  await enter(page, whocan);
  await pick(page, "View as", "bob");
  await find(page, "group:interns");
  await whocan.change("omar", { update_user: { id: "bob", set: { id: "robert" } } });
  await whocan.change("omar", { update_group: { id: "interns", new_id: "trainees" } });
  await expect(page).toHaveURL("/people?as=robert&who=group%3Atrainees");
  await expect(banner).toContainText("Viewing as Bob Lindgren");
  await expect(page.getByRole("heading", { name: "trainees" })).toBeVisible();
  await page.goBack();
  await expect(page).toHaveURL("/?as=robert");

  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await page.getByRole("button", { name: "A day ago" }).click();
  await expect(page).toHaveURL(/as=bob&at=\d+/);
  await expect(banner).toContainText("Viewing as Bob Lindgren");
  await page.getByRole("button", { name: "Return to the present" }).click();
  await expect(page).toHaveURL("/?as=robert");

  await pick(page, "View as", "zoe");
  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await page.getByRole("button", { name: "A day ago" }).click();
  await expect(banner).toContainText(/Zoe New.* did not exist at this moment. This is your own access./);
  await page.getByRole("button", { name: "Return to the present" }).click();
  await whocan.change("omar", { delete_principal: { principal: "user:zoe" } });
  await expect(banner).toContainText(/There is no user .?zoe/);
  await banner.getByRole("button", { name: "Stop viewing as" }).press("Enter");
  await expect(page.getByRole("main")).toBeFocused();
});

test("on a phone, Back closes the pane that covers a list", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, "/News");
  await pick(page, "View as", "bob");
  await page.setViewportSize({ width: 390, height: 800 });
  const [listed, covering] = [page.getByRole("main").getByRole("listbox"), inspector(page)];
  for (const [screen, row, pane] of [
    ["", page.getByRole("gridcell", { name: "House style.md" }), covering],
    ["Access", listed.getByRole("option").first(), covering],
    ["Map", page.getByRole("treeitem", { name: /^\/Books:/ }), covering],
    ["Findings", listed.getByRole("option").first(), covering],
    ["People", page.getByRole("main").getByRole("row").nth(1), page.getByRole("region", { name: "Details" })],
    ["History", page.getByRole("list", { name: "Changes" }).getByRole("link").first(), page.locator(".commit")],
  ] as const) {
    if (screen) await goTo(page, screen);
    const address = page.url();
    await row.click();
    await expect(pane).toBeVisible();
    await page.goBack();
    await expect(page).toHaveURL(address);
    await expect(pane).toBeHidden();
    await expect(row).toBeVisible();
  }
});
