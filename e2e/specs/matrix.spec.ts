// The matrix: edited by keyboard, mouse and clipboard, exported and imported, and shown to those who only look.
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { commit, enter, goTo, pick, press, tray } from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const grid = (page: Page) => page.getByRole("grid");
const row = (page: Page, folder: string) =>
  grid(page)
    .getByRole("row")
    .filter({ has: page.getByRole("rowheader").getByText(folder, { exact: true }) });
const cells = (page: Page, folder: string) => row(page, folder).getByRole("gridcell");

async function paste(page: Page, text: string) {
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.keyboard.press("Control+v");
}

async function exported(page: Page, as: string) {
  const saved = page.waitForEvent("download");
  await press(page, "Export");
  await page.getByRole("menuitem", { name: as }).click();
  return readFile(await (await saved).path());
}

test.describe("in a small office", () => {
  test.use({ data: "empty", permissions: ["clipboard-read", "clipboard-write"] });

  const browse = (principal: string) => ({ principal, allow: ["READ", "LIST"] });
  const furnish = (whocan: Server) =>
    whocan.change(whocan.admin, {
      import: {
        bundle: {
          format: "whocan/1",
          users: [{ id: "fay" }, { id: "tim" }],
          groups: [
            { id: "finance", members: ["user:fay"] },
            { id: "temps", members: ["user:tim"] },
          ],
          elements: [
            { kind: "folder", path: "/Books", acl: [browse("group:finance"), browse("group:temps")] },
            { kind: "document", path: "/Books/2026/ledger.txt" },
            { kind: "folder", path: "/Staff", acl: [browse("group:finance")] },
          ],
        },
      },
    });

  test("cells are set by keyboard, mouse and paste, for a folder or all it holds, as one change", async ({
    page,
    whocan,
  }) => {
    await furnish(whocan);
    await enter(page, whocan, "/matrix");
    await expect(grid(page).getByRole("columnheader")).toHaveText(["Folder", "finance", "temps"]);

    await cells(page, "Books").first().click();
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("Delete");
    await expect(cells(page, "Books").last()).toHaveAttribute("title", "Staged: was R. The folder’s contents differ");
    await press(page, "Apply it inside too");
    await expect(cells(page, "Books").last()).toHaveAttribute("title", "Staged: was R");

    await press(page, "All that it holds");
    await cells(page, "Books").last().click();
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("Shift+ArrowDown");
    await page.keyboard.type("full\n");
    await expect(cells(page, "Staff")).toHaveText(["Full", ""]);
    await expect(cells(page, "Books").first()).toHaveAttribute("title", /PUBLISH on documents inside/);
    await expect(tray(page)).toContainText("New documents will differ");
    await page.keyboard.press("Control+c");
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("Full\nFull\n");

    await press(page, "The folder");
    await cells(page, "Staff").first().hover();
    await page.mouse.down();
    await cells(page, "Books").last().hover();
    await page.mouse.up();
    await expect(grid(page).getByRole("gridcell", { selected: true })).toHaveCount(4);
    await paste(page, "Folder\ttemps\ttim\r\n/Staff\tEdit\tdeny WRITE\r\n");
    const meanings = page.getByRole("dialog", { name: "What do these words mean?" });
    await meanings.getByLabel("Edit").selectOption("RW");
    await expectAccessible(page);
    await press(meanings, "Stage");
    await expect(cells(page, "Staff")).toHaveText(["Full", "RW", "deny WRITE"]);

    await press(page, "Effective access");
    await page.reload();
    await expect(cells(page, "Staff")).toHaveText(["Full", "RW", "R"]);
    await commit(page);
    await whocan.change(whocan.admin, { create: { kind: "document", parent: "/Staff", name: "new.txt" } });
    expect(await whocan.may("fay", "PUBLISH", "/Staff/new.txt")).toBe(true);
    expect(await whocan.may("tim", "READ", "/Books/2026/ledger.txt")).toBe(false);
  });

  test("typing goes from cell to cell as in a spreadsheet, and what is left unfinished is said", async ({
    page,
    whocan,
  }) => {
    await furnish(whocan);
    await enter(page, whocan, "/matrix");
    await cells(page, "Books").first().click();
    await page.keyboard.type("rw");
    await page.keyboard.press("Tab");
    await expect(cells(page, "Books")).toHaveText(["RW", "R"]);
    await page.keyboard.type("full\n");
    await expect(cells(page, "Books")).toHaveText(["RW", "Full"]);
    await page.keyboard.type("Publisher\n");
    await expect(page.getByText("is about documents, not the folder alone")).toBeVisible();
    await page.keyboard.type("r");
    await cells(page, "Books").first().click();
    await expect(page.getByText("was not staged")).toBeVisible();
    await expect(page.getByText("is about documents")).toBeHidden();
    await expect(cells(page, "Staff")).toHaveText(["R", ""]);
  });

  test("what is on the screen is exported, and a file with words of its own is imported", async ({
    page,
    whocan,
    allowError,
  }) => {
    await furnish(whocan);
    await enter(page, whocan, "/matrix?columns=group:temps");
    await press(page, "Expand all");
    await grid(page).getByRole("columnheader", { name: "temps" }).click();
    await page.keyboard.type("R deny WRITE\n");
    await expect(tray(page)).toContainText("2 staged changes");
    const lines = ["/", "/Books", "/Books/2026", "/Staff"].map((path) => `${path},R deny WRITE\n`);
    expect((await exported(page, "CSV")).toString()).toBe(`\ufeffpath,group:temps\n${lines.join("")}`);
    const workbook = await exported(page, "Excel");
    await press(page, "Discard");

    await goTo(page, "Import and export");
    const choose = (name: string, buffer: Buffer) =>
      page.getByLabel("File to import").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
    await choose("matrix.xlsx", workbook);
    await press(page, "Review the import…");
    await commit(page);
    const columns = ["--format", "matrix", "--principal", "group:temps"];
    expect((await whocan.cli("export", ...columns)).stdout).toBe(`path,group:temps\n${lines.join("")}`);

    allowError(answeredWith(400));
    await choose("paper.csv", Buffer.from("Folder;finance\n/Staff;Edit\n"));
    await expect(page.getByRole("alert")).toContainText("Line 2: column B: Edit is not a known word");
    await page.getByRole("form", { name: "Words of the matrix" }).getByLabel("Edit").selectOption("Author");
    await expectAccessible(page);
    await press(page, "Read with these meanings");
    await press(page, "Review the import…");
    await commit(page);
    expect(await whocan.may("fay", "WRITE", "/Staff")).toBe(true);
  });
});

test("a drag that is held past the edge goes on selecting", async ({ page, whocan }) => {
  await enter(page, whocan, "/matrix?open=all&columns=group:staff");
  await grid(page).getByRole("gridcell").first().hover();
  await page.mouse.down();
  await page.mouse.move(360, 795, { steps: 5 });
  await expect(page.locator(".whereabouts")).toContainText(/on ([3-9]\d|\d{3}) folders/);
  await page.mouse.up();
});

test("a manager edits what they manage, and an auditor only reads", async ({ page, whocan, openAs }) => {
  await enter(page, whocan, "/matrix?columns=user:bob", "mei");
  await expect(grid(page).getByRole("rowheader")).toContainText(["not yours to manage", "Magazines"]);
  await expect(row(page, "Finance")).toHaveCount(0);
  await grid(page).getByRole("columnheader").last().click();
  await press(page, "RW");
  await expect(page.getByText("Left alone: 1 cell of folders that you do not manage.")).toBeVisible();
  await commit(page);
  expect(await whocan.may("bob", "WRITE", "/Magazines")).toBe(true);

  const auditor = await openAs("lionel.prewitt", "/matrix?columns=user:bob");
  await pick(auditor, "Go to a folder", "/Magazines");
  await cells(auditor, "Magazines").click();
  await auditor.keyboard.press("Delete");
  await expect(auditor.getByText("You hold PROTECT on nothing.")).toBeVisible();
  await expect(cells(auditor, "Magazines")).toHaveText("RW");
  await expect(grid(auditor)).toHaveAttribute("aria-readonly", "true");
  await expect(auditor.getByRole("button", { name: "No entry" })).toHaveCount(0);
});
