// Uploads, versions, check-outs and publishing, as an author and a publisher meet them.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { enter, inspector, live, openFolder, pick, unguardNews } from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const LIMIT = 64 * 1024 * 1024;

const dialog = (page: Page) => page.getByRole("dialog");
const button = (page: Page, name: string) => inspector(page).getByRole("button", { name, exact: true });
const versions = (page: Page) => inspector(page).getByRole("region", { name: "Versions" });
const file = (name: string, text: string, mimeType = "text/plain") => ({ name, mimeType, buffer: Buffer.from(text) });

async function inspect(page: Page, name: string) {
  await page.getByRole("grid", { name: "Elements" }).getByText(name, { exact: true }).click();
  await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText(name);
}

async function chooseUploads(page: Page, ...files: ReturnType<typeof file>[]) {
  await page.getByRole("button", { name: "New", exact: true }).click();
  await page.getByRole("menuitem", { name: "Upload files…" }).click();
  await dialog(page).getByLabel("Choose files").setInputFiles(files);
}

async function finish(page: Page, name: string) {
  await dialog(page).getByRole("button", { name, exact: true }).click();
  await expect(dialog(page)).toBeHidden();
}

/** Drags files of these sizes over the list, and gives the step that drops them. */
async function drag(page: Page, sizes: Record<string, number>) {
  const dataTransfer = await page.evaluateHandle((sizes) => {
    const data = new DataTransfer();
    for (const [name, size] of Object.entries(sizes)) data.items.add(new File([new Uint8Array(size).fill(120)], name));
    return data;
  }, sizes);
  const list = page.getByRole("region", { name: "Contents" });
  await list.dispatchEvent("dragenter", { dataTransfer });
  return () => list.dispatchEvent("drop", { dataTransfer });
}

async function download(page: Page, version: number) {
  const arriving = page.waitForEvent("download");
  await versions(page)
    .getByRole("link", { name: `Download version ${version}` })
    .click();
  const arrived = await arriving;
  return { name: arrived.suggestedFilename(), text: await readFile(await arrived.path(), "utf8") };
}

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan, "/", "tomas");
  await openFolder(page, "/News");
});

test("an author revises a document, and a publisher publishes and withdraws it", async ({ page, openAs }) => {
  await inspect(page, "House style.md");
  await expect(inspector(page).getByRole("tab", { selected: true })).toHaveText("Details");
  const priya = await openAs("priya", page.url());
  await live(priya);

  await button(page, "Check out").click();
  await expect(versions(page)).toContainText("Checked out by you");
  await expect(versions(priya)).toContainText("Checked out by Tomás Herrera");
  await expect(button(priya, "Cancel the check-out")).toHaveAttribute("title", /Only an administrator/);
  expect((await download(page, 2)).text).toContain("Dates are written");

  await button(page, "Check in…").click();
  await dialog(page).getByLabel("File").setInputFiles(file("draft.md", "Prefer the active voice."));
  await dialog(page).getByLabel("Comment").fill("Voice & tone, 100%");
  await expectAccessible(page);
  await finish(page, "Check in");
  await expect(versions(page).getByRole("listitem").first()).toContainText(
    /Version 324 bytesVoice & tone, 100%.*Tomás/,
  );
  await expect(versions(page)).not.toContainText("Checked out");
  await expect(button(page, "Publish version 3")).toHaveAttribute("title", "You need PUBLISH on /News/House style.md.");
  await expectAccessible(page);

  expect(await download(priya, 3)).toEqual({ name: "House style.md", text: "Prefer the active voice." });
  await button(priya, "Publish version 3").click();
  await expect(versions(page).getByRole("status")).toHaveText("Version 3 is published.");
  await button(priya, "Withdraw version 3").click();
  await expect(versions(page).getByRole("status")).toHaveText("Not published.");
});

test("a download that is damaged says so, and how to repair it", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(500));
  await whocan.stop();
  const database = join(whocan.folder, "whocan.db");
  await writeFile(database, (await readFile(database, "latin1")).replaceAll("Dates are", "Rates are"), "latin1");
  await whocan.start();
  await live(page);
  await inspect(page, "House style.md");
  await versions(page).getByRole("link", { name: "Download version 2" }).click();
  await expect(page.getByText(/House style.md.* has been altered.*ploading the same file again/)).toBeVisible();
});

test("a check-out keeps others from editing until an administrator cancels it", async ({ page, openAs }) => {
  await openFolder(page, "/Politics");
  await inspect(page, "Election night plan.md");
  await expect(button(page, "Edit details…")).toHaveAttribute("title", "Fiona Galbraith has it checked out.");
  const omar = await openAs("omar", `${page.url()}&tab=details`);
  await live(omar);
  await button(omar, "Cancel the check-out").click();
  await button(page, "Check out").click();
  await button(page, "Cancel the check-out").click();
  await expect(button(page, "Check out")).toBeEnabled();
});

test("a document gets a description, a type, values and a category", async ({ page, whocan }) => {
  const edit = { allow: { principal: "user:tomas", permissions: ["WRITE"] } };
  const actions = [{ assign: { to: { elements: ["category:/Features/Long reads"] }, edit } }];
  await whocan.api("ada", "POST", "/changes", { actions });
  await inspect(page, "Weekend rota.xlsx");
  await button(page, "Edit details…").click();
  await dialog(page).getByLabel("Description").fill("<b>Who</b> works when");
  await pick(dialog(page), "Type", "Policy");
  await dialog(page).getByLabel("Owner").fill("The news desk");
  await finish(page, "Save");
  await expect(inspector(page)).toContainText("Description<b>Who</b> works whenTypePolicyOwnerThe news desk");

  await button(page, "File in a category…").click();
  await pick(dialog(page), "Category", "Front page");
  await expect(dialog(page).getByRole("alert")).toContainText("You need WRITE on category:/Features/Front page.");
  await expectAccessible(page);
  await pick(dialog(page), "Category", "Long reads");
  await finish(page, "File");
  await inspector(page).getByRole("link", { name: "Long reads" }).click();
  await inspect(page, "Weekend rota.xlsx");
  await inspector(page).getByRole("button", { name: "Take out of" }).click();
  await expect(page.getByRole("grid", { name: "Elements" })).not.toContainText("Weekend rota.xlsx");
});

test("PUBLISH alone shows the numbers and dates of versions, and nothing more", async ({ page, whocan, openAs }) => {
  await unguardNews(whocan);
  const edit = { set_acl: [{ principal: "user:priya", allow: ["PUBLISH"] }] };
  await inspect(page, "House style.md");
  const actions = [{ assign: { to: { elements: ["/News/House style.md"] }, edit } }];
  await whocan.api("ada", "POST", "/changes", { actions });
  await expect(versions(page)).toBeHidden();
  const priya = await openAs("priya", page.url());
  await live(priya);
  await expect(versions(priya).getByRole("listitem").last()).toHaveText(/^Version 1\d+ \w+ \d{4}, \d\d:\d\dPublish$/);
  await expect(versions(priya).getByRole("link")).toHaveCount(0);
  await button(priya, "Publish version 1").click();
  await expect(versions(priya).getByRole("status")).toHaveText("Version 1 is published.");
});

test("dropped files are uploaded, and a name that exists may become a new version", async ({ page }) => {
  const drop = await drag(page, { "A & b #1.txt": 3, "Empty.txt": 0, "House style.md": 5 });
  await expect(page.getByText("Drop to upload to News")).toBeVisible();
  await drop();
  await expect(dialog(page).getByRole("listitem").last()).toContainText("A document has this name");
  await expect(dialog(page).getByRole("button", { name: "Upload 2 files" })).toBeEnabled();
  await expectAccessible(page);
  await dialog(page).getByLabel("Add a new version where the name exists").check();
  await finish(page, "Upload 3 files");
  await inspect(page, "A & b #1.txt");
  expect(await download(page, 1)).toEqual({ name: "A & b #1.txt", text: "xxx" });
  await inspect(page, "House style.md");
  expect((await download(page, 3)).text).toBe("xxxxx");
});

test("a file past the limit is refused before it is sent, and the others go", async ({ page }) => {
  const sent: string[] = [];
  page.on("request", (request) => sent.push(request.url()));
  const drop = await drag(page, { "Huge.bin": LIMIT + 1, "Small.bin": 1 });
  await drop();
  await dialog(page).getByRole("button", { name: "Upload 1 file" }).click();
  await expect(dialog(page).getByRole("listitem")).toContainText([/64\.1 MiB, and the limit is 64 MiB/, /Uploaded/]);
  expect(sent.filter((url) => url.includes(".bin"))).toEqual([expect.stringContaining("Small.bin")]);
});

test("dropping where the reader may not write says which permission is missing", async ({ page }) => {
  await openFolder(page, "/Folders");
  const drop = await drag(page, { "Note.txt": 1 });
  await drop();
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("You need WRITE on /.");
  await expect(dialog(page)).toBeHidden();
});

test("an upload that fails says so, and can be sent again", async ({ page, allowError }) => {
  allowError(/ERR_FAILED/);
  await page.route("**/documents?*", (route) => route.abort(), { times: 1 });
  await chooseUploads(page, file("One.txt", "1"), file("Two.txt", "2"));
  await dialog(page).getByRole("button", { name: "Upload 2 files" }).click();
  await expect(dialog(page).getByRole("listitem")).toContainText([/did not answer/, /Uploaded/]);
  await finish(page, "Upload 1 file");
  await inspect(page, "One.txt");
  expect((await download(page, 1)).text).toBe("1");
});

test("an upload with an ACL of its own is closed to those whom it leaves out", async ({ page, whocan }) => {
  await unguardNews(whocan);
  await chooseUploads(page, file("Scoop.txt", "Not yet."));
  await dialog(page).getByLabel("Give it its own ACL instead").check();
  for (const group of ["staff", "reporters", "editors"]) {
    await dialog(page).getByLabel(`Remove ${group}`).click();
  }
  await pick(dialog(page), "Add a person or group", "tomas");
  await dialog(page).getByLabel("READ for Tomás").click();
  await finish(page, "Upload 1 file");
  await inspect(page, "Scoop.txt");
  expect((await download(page, 1)).text).toBe("Not yet.");
  expect((await whocan.cli("check", "priya", "READ", "/News/Scoop.txt")).status).toBe(1);
});

test("uploaded HTML and SVG are downloaded, and never run in the console's origin", async ({ page, context }) => {
  const script = "<script>localStorage.setItem('ran', 'yes')</script>";
  const files = [
    file("Page.html", `<!doctype html>${script}`, "text/html"),
    file("Picture.svg", `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`, "image/svg+xml"),
  ];
  await chooseUploads(page, ...files);
  await finish(page, "Upload 2 files");
  for (const { name, buffer } of files) {
    await inspect(page, name);
    expect(await download(page, 1)).toEqual({ name, text: buffer.toString() });
    const address = (await versions(page).getByRole("link").getAttribute("href")) ?? "";
    await expect((await context.newPage()).goto(address)).rejects.toThrow("Download is starting");
    expect((await page.request.get(address)).headers()["content-security-policy"]).toContain("sandbox");
  }
  expect(await page.evaluate(() => localStorage.getItem("ran"))).toBeNull();
});
