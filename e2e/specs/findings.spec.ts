// Findings and guardrails, on the demo's three months of drift.
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { commit, enter, goTo, inspector, pick, tray } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const cause = (page: Page, name: string) =>
  page.getByRole("navigation", { name: "Causes" }).getByRole("link", { name });
const findings = (page: Page, which: string) => page.getByRole("list", { name: `${which} findings` });

async function checked(page: Page) {
  await expect(page.getByRole("navigation", { name: "Causes" }).getByRole("status")).toHaveText(/open finding/);
}

test.beforeEach(async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Findings");
});

test("a drifted folder is found, previewed and repaired with its contents", async ({ page, whocan }) => {
  const marketingReads = async () =>
    (await whocan.cli("check", "lily.zhang", "READ", "/Finance/Payroll/Salary bands.xlsx")).stdout;
  expect(await marketingReads()).toMatch(/^yes/);
  await checked(page);
  const payroll = findings(page, "Open").getByRole("button", { name: "/Finance/Payroll differs" });
  await expect(payroll, "the most serious is open to begin with").toHaveAttribute("aria-expanded", "true");
  await findings(page, "Open").getByRole("button", { expanded: false }).first().click();
  await payroll.click();
  await page.reload();
  const effect = page.getByRole("region", { name: "Effect" });
  await expect(effect).toContainText("11 people lose READ on 30 elements");
  await page.getByRole("option", { name: "Payroll" }).click();
  await expect(inspector(page).getByRole("button", { name: "READ for marketing:" })).toBeVisible();
  await expectAccessible(page);

  await expect(payroll).toContainText("high");
  await expect(findings(page, "Open")).not.toContainText("/Finance differs");
  await expect(effect, "the auditors would read the payroll").toContainText("This fix widens access");
  await page.getByLabel("Only take access away").check();
  await expect(effect.getByRole("button", { name: "Take the extra access away" })).toHaveClass(/primary/);
  await expect(effect).toContainText("11 people lose READ on 30 elements");
  await expect(effect).not.toContainText("gain");
  await page.getByLabel("Only take access away").uncheck();
  await expect(effect).toContainText("Who gains");
  await effect.getByRole("button", { name: "Match the container" }).click();
  await expect(payroll).toBeHidden();
  expect(await marketingReads()).toMatch(/^yes/);
  await commit(page);
  expect(await marketingReads()).toMatch(/^no/);
});

test("among many findings each is found and settled alone, and a fix that widens is not the main button", async ({
  page,
  whocan,
}) => {
  const names = Array.from({ length: 70 }, (_, number) => `p${String(number)}`);
  await whocan.change(
    "ada",
    ...names.flatMap((id) => [
      { create_user: { id } },
      { create: { kind: "folder", parent: "/Legal", name: id, acl: [{ principal: `user:${id}`, allow: ["READ"] }] } },
    ]),
  );
  await page.reload();
  await checked(page);
  const rows = findings(page, "Open").locator("> li");
  const link = cause(page, "Differs from its container");
  const total = Number(/\d+/.exec((await link.textContent()) ?? "")?.[0]);
  expect(total).toBeGreaterThan(70);
  await expect(rows).toHaveCount(50);
  await page.getByRole("button", { name: `Show more (${String(total - 50)} left)` }).click();
  await expect(rows).toHaveCount(total);

  await page.getByLabel("Filter findings").fill("/Legal/p69 ");
  await expect(rows).toHaveCount(1);
  const effect = page.getByRole("region", { name: "Effect" });
  await expect(effect).toContainText("This fix widens access");
  await expect(effect.getByRole("button", { name: "Match the container" })).not.toHaveClass(/primary/);
  await expectAccessible(page);
  await effect.getByRole("button", { name: "Accept as it is" }).click();
  await expect(link).toContainText(String(total - 1));
  await expect(findings(page, "Accepted")).toContainText("/Legal/p69 differs");
});

test("an accepted finding is shown apart, is exported as accepted, and can be reopened", async ({ page }) => {
  await cause(page, "Inactive users").click();
  await expect(findings(page, "Open")).toContainText("victor.hale is inactive");
  await page.getByRole("button", { name: "Accept as it is" }).click();
  await commit(page, "He may come back");
  await page.reload();
  await expect(page.getByText("Nothing open")).toBeVisible();
  await checked(page);
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export all findings" }).click();
  const csv = await readFile(await (await download).path(), "utf8");
  expect(csv).toContain("inactive-user,accepted,folder,/Finance/Budgets,");
  expect(csv).toContain("differs-from-container,open,folder,/Finance/Payroll,");

  await findings(page, "Accepted").getByRole("button", { name: "victor.hale" }).click();
  await page.getByRole("button", { name: "Reopen" }).click();
  await expect(findings(page, "Open")).toContainText("victor.hale");
});

test("a guardrail says at once that it is broken, and is enforced until it is deleted", async ({ page, whocan }) => {
  const edit = { allow: { principal: "user:carla", permissions: ["READ"] } };
  const letCarlaIn = () =>
    whocan.api("ada", "POST", "/changes", { actions: [{ assign: { to: { elements: ["/Legal"] }, edit } }] });
  await page.getByRole("tab", { name: "Guardrails" }).click();
  await page.getByRole("button", { name: "New guardrail" }).click();
  const form = page.getByRole("dialog");
  await pick(form, "Person or group", "marketing");
  await pick(form, "Folder or other element", "Finance");
  await expect(form).toContainText("Already broken for 11 people on 30 elements");
  await form.getByLabel("Name").fill("Pay is private");
  await expectAccessible(page);
  await form.getByRole("button", { name: "Stage" }).click();
  const rule = page.getByRole("listitem").filter({ hasText: "is private" });
  await expect(rule).toContainText(/Broken.*holds READ on \/Finance\/Payroll/);
  await expectAccessible(page);

  await rule.getByRole("button", { name: "Edit" }).click();
  await pick(form, "Person or group", "contractors");
  await pick(form, "Folder or other element", "Legal");
  await expect(form).toContainText("This holds now.");
  await form.getByLabel("Name").fill("Legal is private");
  await form.getByRole("button", { name: "Stage" }).click();
  await commit(page);
  await expect(rule).toHaveText(/Nobody in contractors may READ under \/Legal.*Holds/);
  expect((await letCarlaIn()).status).toBe(409);

  await rule.getByRole("button", { name: "Delete" }).click();
  await commit(page);
  expect((await letCarlaIn()).status).toBeLessThan(300);
});

test("guardrails need PROTECT on content-admin, and findings are for those who manage access", async ({ openAs }) => {
  const omar = await openAs("omar");
  await goTo(omar, "Findings", "Guardrails");
  await expect(omar.getByRole("button", { name: "New guardrail" })).toHaveAttribute("title", /You need PROTECT/);
  const tomas = await openAs("tomas", "/findings");
  await expect(tomas.getByRole("link", { name: "Go to the content" })).toBeVisible();
});

test.describe("in an empty repository", () => {
  test.use({ data: "empty" });

  test("settling the last finding gives the all clear", async ({ page }) => {
    await checked(page);
    await expect(page.getByRole("heading", { name: "No ACL" })).toBeVisible();
    for (const root of ["/ has no ACL", "category:/ has no ACL"]) {
      await expect(findings(page, "Open").getByRole("button", { expanded: true })).toContainText(root);
      await page.getByRole("button", { name: "Accept as it is" }).click();
    }
    await expect(tray(page)).toBeVisible();
    await page.getByRole("link", { name: "Findings", exact: true }).click();
    await expect(page.getByText("All clear")).toBeVisible();
    await expectAccessible(page);
  });
});
