// One sitting in which findings, guardrails, undo and the past work together.
import { cell, commit, download, enter, inspector, openFolder, pick, review, tray } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

test("drift is repaired, a guardrail holds, a bulk edit is undone, and the past is read", async ({ page, whocan }) => {
  const reads = async (user: string, path: string) => (await whocan.cli("check", user, "READ", path)).status === 0;
  const screen = (name: string) =>
    page.getByRole("navigation", { name: "Screens" }).getByRole("link", { name }).click();
  await enter(page, whocan);

  await test.step("find a drifted folder and repair it", async () => {
    expect(await reads("lily.zhang", "/Finance/Payroll")).toBe(true);
    await screen("Findings");
    await expect(page.getByRole("button", { name: "/Finance/Payroll differs", expanded: true })).toBeVisible();
    await page.getByRole("button", { name: "Match the container" }).click();
    await commit(page, "Payroll is not for marketing");
    expect(await reads("lily.zhang", "/Finance/Payroll")).toBe(false);
  });

  await test.step("be stopped by a guardrail", async () => {
    await screen("Content");
    await openFolder(page, "/Finance");
    await pick(inspector(page), "Add a person or group", "contractors");
    await cell(page, "READ", "contractors").click();
    await expect(tray(page)).toContainText("Breaks a guardrail");
    await tray(page).getByRole("button", { name: "Review…" }).click();
    await expect(review(page).getByRole("alert")).toContainText(
      /Nobody in contractors may READ under \/Finance.*For example/,
    );
    await expect(review(page).getByRole("button", { name: "Commit" })).toBeDisabled();
    await expectAccessible(page);
    await page.keyboard.press("Escape");
    await tray(page).getByRole("button", { name: "Discard" }).click();
  });

  await test.step("undo a bulk edit", async () => {
    await screen("History");
    await pick(page, "Element", "Finance/Reports");
    await page.getByRole("link", { name: /Year-end audit/ }).click();
    await page.getByRole("button", { name: "Undo…" }).click();
    await expect(review(page)).toContainText(/people lose READ on \d\d+ elements/);
    await commit(page, "The audit is over");
  });

  await test.step("learn who could read a document before that edit", async () => {
    const readers = async (when: string) => {
      await page.getByRole("link", { name: `Browse as it was ${when}` }).click();
      await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
      await openFolder(page, "/Finance/Reports");
      await page.getByRole("checkbox", { name: "Look inside" }).check();
      await page.getByLabel("Filter by name").fill(".pdf");
      await page.getByRole("grid", { name: "Elements" }).getByRole("row").nth(1).click();
      await inspector(page).getByRole("tab", { name: "Who can" }).click();
      return download(page, "Export who can as CSV");
    };
    const commitPage = page.url();
    const before = await readers("before");
    expect(before).toMatch(/^judith\.ashworth,.*,document,\/Finance\/Reports\/.*,READ,/m);
    expect(before).not.toContain("auditors is allowed READ");
    while (page.url() !== commitPage) await page.goBack();
    expect(await readers("after")).toContain("auditors is allowed READ");
  });
});
