// The steps that many tests take in the console, done as a person would do them.
import { readFile } from "node:fs/promises";
import { type Locator, type Page, expect } from "@playwright/test";
import type { Server } from "./server.ts";

/** Types into a combobox and picks the option that starts with that text. */
export async function pick(scope: Page | Locator, label: string, name: string) {
  await scope.getByRole("combobox", { name: label, exact: true }).fill(name);
  await scope.getByRole("listbox", { name: label, exact: true }).getByRole("option").first().click();
}

/** Presses the button of exactly that name. */
export function press(scope: Page | Locator, name: string) {
  return scope.getByRole("button", { name, exact: true }).click();
}

/** Waits until the console has loaded and its feed is connected. */
export async function live(page: Page) {
  await expect(page.getByRole("banner").getByRole("status")).toHaveText("Live");
}

/** Signs in, as the first administrator unless told, and opens the console. Give an address only to test it. */
export async function enter(page: Page, whocan: Server, address = "/", user = whocan.admin) {
  await whocan.signIn(page, user);
  await page.goto(address);
  await live(page);
}

/** The screens that the account menu offers. The top bar has the others. */
const IN_MENU = [
  "Ending soon",
  "Requests",
  "Notices",
  "Compare",
  "Access reviews",
  "Import and export",
  "Your account",
];

/** Goes to a screen by its title, and perhaps to one of its tabs, by clicking. */
export async function goTo(page: Page, screen: string, tab?: string) {
  if (IN_MENU.includes(screen)) {
    await page.getByRole("button", { name: "Account", exact: true }).click();
    await page.getByRole("menuitem", { name: screen }).click();
  } else {
    await page.getByRole("navigation", { name: "Screens" }).getByRole("link", { name: screen }).click();
  }
  await expect(page).toHaveTitle(`${screen} · Whocan`);
  if (tab) await page.getByRole("tab", { name: tab, exact: true }).click();
}

/** Goes to the first thing that the search finds, and perhaps to one of its tabs. */
export async function find(page: Page, text: string, tab?: string) {
  await page.getByRole("button", { name: "Search", exact: true }).click();
  await pick(page, "Search", text);
  await expect(page.getByRole("dialog", { name: "Search" })).toBeHidden();
  if (tab) await page.getByRole("tab", { name: tab, exact: true }).click();
}

/** Opens a folder by clicking down the tree from the top. */
export async function openFolder(page: Page, path: string) {
  for (const name of path.split("/").slice(1)) {
    await page.getByRole("treeitem", { name, exact: true }).last().click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  }
}

export function inspector(page: Page) {
  return page.getByRole("complementary", { name: "Inspector" });
}

export function tray(page: Page) {
  return page.getByRole("region", { name: "Staged changes" });
}

export function review(page: Page) {
  return page.getByRole("dialog", { name: "Review changes" });
}

/** The commits that the history lists. */
export function changes(page: Page) {
  return page.getByRole("list", { name: "Changes" }).getByRole("link");
}

/** One cell of the ACL in the inspector. Its name ends with its state. */
export function cell(page: Page, permission: string, principal: string) {
  return inspector(page).getByRole("button", { name: `${permission} for ${principal}:` });
}

/** Commits what is staged, opening the review first if it is not open. */
export async function commit(page: Page, reason = "") {
  if (!(await review(page).isVisible())) await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByLabel("Reason").fill(reason);
  await review(page).getByRole("button", { name: "Commit" }).click();
  await expect(tray(page)).toBeHidden();
}

/** Presses a button that saves a file, and gives the file's text. */
export async function download(page: Page, button: string) {
  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: button }).click();
  return readFile(await (await saved).path(), "utf8");
}

/** One of the demo's guardrails forbids taking READ from publishers anywhere in /News. */
export function unguardNews(whocan: Server) {
  return whocan.change("ada", { delete_guardrail: { name: "Publishers see all the news" } });
}

/** The action that makes one edit to an element's ACL, or to those of a whole subtree. */
export function assign(element: string, edit: object, subtree = false) {
  return { assign: { to: { elements: [element], subtree }, edit } };
}
