// Uploading a folder tree, dropped or chosen, as one change.
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Page } from "@playwright/test";
import { enter, openFolder, press } from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, type Server, test } from "../harness/index.ts";

const dialog = (page: Page) => page.getByRole("dialog");
const messages = (page: Page) => page.getByRole("status", { name: "Messages" });
const route = (path: string) => `/elements/${encodeURIComponent(path)}`;
const upload = (page: Page) => dialog(page).getByRole("button", { name: "Upload", exact: true }).click();

/** Writes files into a folder called Trip, and gives its path. */
async function onDisk(whocan: Server, files: Record<string, string>) {
  const top = join(whocan.folder, "Trip");
  for (const [path, text] of Object.entries(files)) {
    await mkdir(dirname(join(top, path)), { recursive: true });
    await writeFile(join(top, path), text);
  }
  return top;
}

async function choose(page: Page, folder: string) {
  await page.getByRole("button", { name: "New", exact: true }).click();
  await page.getByRole("menuitem", { name: "Upload files…" }).click();
  await dialog(page).getByLabel("Choose a folder").setInputFiles(folder);
}

/** Only the browser itself can make a drop that holds a folder. */
async function drop(page: Page, folder: string) {
  const box = await page.getByRole("region", { name: "Contents" }).boundingBox();
  if (!box) throw new Error("the list is not shown");
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, x: box.x + box.width / 2, y: box.y + box.height / 2, data });
  }
}

async function content(whocan: Server, path: string, version: number) {
  return (await whocan.api("tomas", "GET", `${route(path)}/versions/${version}/content`)).body;
}

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan, "/", "tomas");
  await openFolder(page, "/News");
});

test("a dropped folder arrives whole, with its empty folders", async ({ page, whocan, browserName }) => {
  test.skip(browserName !== "chromium", "the drop is made through Chromium's protocol");
  // More than a browser lists at once.
  const notes = Object.fromEntries(Array.from({ length: 250 }, (_, day) => [`Notes/${day}.txt`, `Day ${day}`]));
  const top = await onDisk(whocan, { ...notes, "Notes/.DS_Store": "x", '50% "off".txt': "Sale" });
  await mkdir(join(top, "Empty"));
  await drop(page, top);
  await expect(dialog(page)).toContainText("251 files");
  await expect(dialog(page).getByRole("list", { name: "Left out" })).toContainText("Trip/Notes/.DS_Store");
  await expectAccessible(page);
  await upload(page);
  await expect(messages(page)).toContainText("Upload 251 new documents and 3 new folders to /News");
  await expect(page.getByRole("grid", { name: "Elements" })).toContainText("Trip");
  expect(await content(whocan, '/News/Trip/50% "off".txt', 1)).toBe("Sale");
  expect(await content(whocan, "/News/Trip/Notes/249.txt", 1)).toBe("Day 249");
});

test("choosing a folder again uploads only what differs", async ({ page, whocan }) => {
  const rounds = [
    [{ "a.txt": "one", "Day 1/b.txt": "two" }, "Upload 2 new documents and 2 new folders"],
    [{}, "it is all there already"],
    [{ "a.txt": "three" }, "Upload 1 new version"],
  ] as const;
  for (const [files, outcome] of rounds) {
    await choose(page, await onDisk(whocan, files));
    await expect(dialog(page)).toContainText("2 files");
    await upload(page);
    await expect(dialog(page)).toBeHidden();
    await expect(messages(page)).toContainText(outcome);
  }
  expect(await content(whocan, "/News/Trip/a.txt", 2)).toBe("three");
});

test("a refusal names the path, and the upload can be tried again", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(409));
  await whocan.change("ada", { create: { kind: "document", parent: "/News", name: "Trip" } });
  await choose(page, await onDisk(whocan, { "a.txt": "one" }));
  await expect(dialog(page)).toContainText("1 file");
  await upload(page);
  await expect(dialog(page).getByRole("alert")).toContainText("/News/Trip is in the way of a folder");
  await whocan.change("ada", { delete: { element: "/News/Trip" } });
  await upload(page);
  await expect(messages(page)).toContainText("Upload 1 new document and 1 new folder");
});

test("an upload that does not arrive says that nothing was committed", async ({ page, whocan, allowError }) => {
  allowError(/ERR_FAILED/);
  await page.route("**/tree?*", (route) => route.abort(), { times: 1 });
  await choose(page, await onDisk(whocan, { "a.txt": "one" }));
  await expect(dialog(page)).toContainText("1 file");
  await upload(page);
  await expect(dialog(page).getByRole("alert")).toContainText("Nothing was committed");
  await press(page, "Cancel");
  expect((await whocan.api("tomas", "GET", route("/News/Trip"))).status).toBe(404);
});
