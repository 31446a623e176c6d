// A staged step goes on meaning what its author meant, or says why it no longer can.
import type { Page } from "@playwright/test";
import {
  assign,
  cell,
  commit,
  enter,
  find,
  goTo,
  inspector,
  openFolder,
  pick,
  press,
  review,
  tray,
} from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

const messages = (page: Page) => page.getByRole("status", { name: "Messages" });
const create = (kind: string, parent: string, name: string) => ({ create: { kind, parent, name } });
const allow = (principal: string, permission: string) => ({ allow: { principal, permissions: [permission] } });

async function openFinding(page: Page, folder: string) {
  await goTo(page, "Findings");
  const finding = page.getByRole("list", { name: "Open findings" }).getByRole("button", { name: `${folder} differs` });
  if ((await finding.getAttribute("aria-expanded")) === "false") await finding.click();
  await expect(finding).toHaveAttribute("aria-expanded", "true");
}

test("a fix offers to reach a document that has since copied the drift", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFinding(page, "/Finance/Payroll");
  await press(page, "Match the container");
  await expect(tray(page)).toContainText("lose");
  await whocan.change("omar", create("document", "/Finance/Payroll", "December.xlsx"));
  expect(await whocan.may("jasper.cole", "READ", "/Finance/Payroll/December.xlsx")).toBe(true);
  await expect(tray(page)).toContainText("Changed since by Omar Farouk: Created /Finance/Payroll/December.xlsx");
  await press(tray(page), "Review…");
  await whocan.change("omar", {
    move: { element: "/News/Culture/Contacts.xlsx", to: "/Finance/Payroll", acls: "target" },
  });
  await expect(review(page)).toContainText("Moved Contacts.xlsx");
  await expectAccessible(page);
  await review(page)
    .getByRole("button", { name: /^Include the copies/ })
    .last()
    .click();
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeEnabled();
  await commit(page);
  expect(await whocan.may("jasper.cole", "READ", "/Finance/Payroll/December.xlsx")).toBe(false);
});

test("accepting a finding does not accept a later grant unseen", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFinding(page, "/Finance/Budgets");
  await press(page, "Accept as it is");
  await whocan.change("omar", assign("/Finance/Budgets", allow("group:interns", "WRITE")));
  await expect(tray(page)).toContainText("Changed since by Omar Farouk: /Finance/Budgets: WRITE allowed for interns");
  await press(tray(page), "Review…");
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeDisabled();
});

test("a hand-over takes what the leaver has when it is committed", async ({ page, whocan }) => {
  const folder = "/Books/Fiction/The Salt Orchard/Manuscript";
  await enter(page, whocan);
  await find(page, "user:carla");
  await press(page, "Hand over…");
  await pick(page.getByRole("dialog"), "Who takes over", "tomas");
  await press(page.getByRole("dialog"), "Stage");
  await whocan.change("omar", create("document", folder, "Epilogue.docx"));
  await whocan.change("omar", assign("/Legal", allow("user:carla", "PROTECT")));
  await expect(tray(page)).toContainText("Changed since by Omar Farouk: /Legal: PROTECT allowed for carla");
  await press(tray(page), "Review…");
  await press(review(page), "Overwrite theirs");
  await commit(page);
  expect(await whocan.may("tomas", "WRITE", `${folder}/Epilogue.docx`)).toBe(true);
  expect(await whocan.may("carla", "PROTECT", "/Legal")).toBe(false);
});

test("text that names nothing stops a form, instead of being dropped", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, "/Legal");
  await press(page, "Assign…");
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Person or group", "sales");
  await form.getByRole("checkbox", { name: "READ" }).check();
  for (const [name, typo, meant] of [
    ["Leave out a folder or document", "/Legal/Litigaton", "/Legal/Litigation"],
    ["Person or group", "marketng", "marketing"],
  ]) {
    const box = form.getByRole("combobox", { name, exact: true });
    await box.fill(typo);
    await press(form, "Stage");
    await expect(box).toBeFocused();
    await expect(box).toHaveValue(typo);
    await box.press("Escape");
    await expect(box).not.toHaveValue(typo);
    await pick(form, name, meant);
  }
  await press(form, "Remove sales");
  await press(form, "Stage");
  await commit(page);
  await expect(messages(page)).toContainText(/Allow READ for marketing on .*, except \/Legal\/Litigation/);
});

test("what a colleague has deleted is named, and nothing stands in for it", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, "/News/Culture");
  await press(page, "Assign…");
  const form = page.getByRole("dialog", { name: "Assign access" });
  await pick(form, "Leave out a folder or document", "/News/Culture/2025");
  await pick(form, "Person or group", "sales");
  await form.getByRole("checkbox", { name: "WRITE" }).check();
  await press(form, "Stage");
  await find(page, "/News/Culture/Contacts.xlsx", "ACL");
  await cell(page, "READ", "sales").click();
  const doomed = ["Contacts.xlsx", "2025"].map((name) => ({ delete: { element: `/News/Culture/${name}` } }));
  await whocan.change("omar", ...doomed);
  await expect(tray(page)).toContainText(
    /No longer possible. Deleted by Omar Farouk: .*\/News\/Culture\/Contacts.xlsx/,
  );
  await expect(inspector(page)).toContainText("What was chosen has been deleted");
  await expectAccessible(page);
  await press(tray(page), "Drop what fails");
  await expect(messages(page)).toContainText(
    /gone: \/News\/Culture\/Contacts.xlsx.*exception.*: \/News\/Culture\/2025/,
  );
  await press(inspector(page), "Close");
  await expect(inspector(page)).toContainText("folder · /News/Culture");
});

test("a delegate's staged undo gives the server's reason for failing", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(403));
  await enter(page, whocan, "/", "mei");
  await openFolder(page, "/Magazines");
  await pick(inspector(page), "Add a person or group", "carla");
  await inspector(page)
    .getByRole("button", { name: /^WRITE for Carla/ })
    .click();
  await commit(page);
  await press(page, "Undo");
  await press(review(page), "Keep editing");
  await whocan.change("omar", assign("/Magazines", { deny: { principal: "user:mei", permissions: ["PROTECT"] } }));
  await expect(tray(page)).toContainText("No longer possible. You need PROTECT on folder:/Magazines");
});

test("a check-in says that a newer version has come", async ({ page, whocan }) => {
  await enter(page, whocan);
  await find(page, "/News/House style.md", "Details");
  await press(inspector(page), "Check in…");
  const form = page.getByRole("dialog");
  await form.getByLabel("File").setInputFiles({ name: "a.md", mimeType: "text/plain", buffer: Buffer.from("Mine") });
  await whocan.api("omar", "POST", "/elements/%2FNews%2FHouse%20style.md/versions", "Theirs");
  await expect(form).toContainText("Omar Farouk has checked in version 3 meanwhile");
  await press(form, "Check in anyway");
  await expect(messages(page)).toContainText("Check in version 4");
});
