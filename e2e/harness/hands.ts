// One way to write a job for either input device. Each does only what a person with that device could do.
import { type Locator, type Page, expect } from "@playwright/test";
import { openFolder } from "./console.ts";

export abstract class Hands {
  protected readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  /** Works a button, link, tab, check box, menu item or option. */
  abstract press(target: Locator): Promise<void>;
  /** Chooses from a native select. */
  abstract choose(select: Locator, label: string): Promise<void>;
  /** Shows a folder or a document in the inspector. */
  abstract open(folder: string, document?: string): Promise<void>;
  protected abstract enterField(field: Locator): Promise<void>;

  button(scope: Page | Locator, name: string | RegExp) {
    return this.press(scope.getByRole("button", { name, exact: true }));
  }

  link(scope: Page | Locator, name: string | RegExp) {
    return this.press(scope.getByRole("link", { name, exact: true }));
  }

  async type(field: Locator, text: string) {
    await this.enterField(field);
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** Types into a combobox, and takes the option with that name, or else the first. */
  async pick(scope: Page | Locator, label: string, text: string, name?: string) {
    await this.type(scope.getByRole("combobox", { name: label, exact: true }), text);
    const options = scope.getByRole("listbox", { name: label, exact: true });
    await this.press(options.getByRole("option", { name, exact: true }).first());
  }

  /** An element is offered by its name, followed by its container's path. */
  pickElement(scope: Page | Locator, label: string, path: string) {
    const cut = path.lastIndexOf("/");
    return this.pick(scope, label, path, `${path.slice(cut + 1)} ${path.slice(0, cut) || "/"}`);
  }
}

/** It clicks everything, and uses the keys only to fill in text. */
export class Mouse extends Hands {
  press(target: Locator) {
    return target.click();
  }

  async choose(select: Locator, label: string) {
    await select.selectOption({ label });
  }

  async open(folder: string, document?: string) {
    await openFolder(this.page, folder);
    if (document) await this.page.getByRole("grid", { name: "Elements" }).getByText(document, { exact: true }).click();
  }

  protected enterField(field: Locator) {
    return field.click();
  }
}

/** More keys than this between one control and the next make a job a chore. */
const MOST_KEYS = 25;

/** It never clicks and never sets the focus: it gets everywhere by Tab, the arrows and the shortcuts. */
export class Keyboard extends Hands {
  async press(target: Locator) {
    await this.enterField(target);
    await this.page.keyboard.press((await target.getAttribute("type")) === "checkbox" ? "Space" : "Enter");
  }

  async choose(select: Locator, label: string) {
    await this.enterField(select);
    // Typing the label would depend on the pauses between keys.
    const steps = await select.evaluate(
      (list: HTMLSelectElement, label) =>
        [...list.options].findIndex(({ text }) => text === label) - list.selectedIndex,
      label,
    );
    for (let left = Math.abs(steps); left > 0; left--)
      await this.page.keyboard.press(steps > 0 ? "ArrowDown" : "ArrowUp");
    await expect(select.locator("option:checked")).toHaveText(label);
  }

  async open(folder: string, document?: string) {
    await this.page.keyboard.press("Control+k");
    await this.pickElement(this.page, "Search", document ? `${folder}/${document}` : folder);
  }

  protected async enterField(target: Locator) {
    const keys: string[] = [];
    await expect(target).toBeVisible();
    for (let key; (key = await target.evaluate(keyTowards));) {
      keys.push(key);
      expect(keys.length, `keys to reach ${target.toString()}: ${keys.join(" ")}`).toBeLessThanOrEqual(MOST_KEYS);
      await this.page.keyboard.press(key);
    }
  }
}

/** The key that someone who sees the page would press next to get to `target`, or nothing once they are there. */
async function keyTowards(target: Element) {
  // The console moves the focus in the frame after a menu or a dialog opens or closes.
  await new Promise(requestAnimationFrame);
  const focused = document.activeElement ?? document.body;
  const here = document.getElementById(focused.getAttribute("aria-activedescendant") ?? "") ?? focused;
  if (target === focused || target === here) return undefined;
  if (focused.textContent === "Skip to the screen" && target.closest("main")) return "Enter";
  const isAhead = Boolean(here.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING);
  const lists = "[role=tablist], [role=menu], [role=listbox], ol[aria-label=Changes]";
  const group = target.closest(target.role === "row" ? "[role=grid]" : lists);
  if (!group?.contains(here)) return isAhead ? "Tab" : "Shift+Tab";
  if (group.role === "tablist") return isAhead ? "ArrowRight" : "ArrowLeft";
  return isAhead ? "ArrowDown" : "ArrowUp";
}
