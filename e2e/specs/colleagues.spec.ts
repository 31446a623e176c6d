// Nothing that a colleague commits after a step was staged, or a form opened, is overwritten unseen.
import type { Page } from "@playwright/test";
import {
  assign,
  cell,
  commit,
  enter,
  goTo,
  inspector,
  live,
  openFolder,
  pick,
  review,
  tray,
} from "../harness/console.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

const button = (page: Page, name: string) => review(page).getByRole("button", { name, exact: true });
const collisions = (page: Page) => review(page).getByRole("region", { name: "Changed since you staged" });
const set = (effect: string, principal: string, permission: string) => ({
  [effect]: { principal, permissions: [permission] },
});

async function stageAuthor(page: Page, folder: string, who: string) {
  await openFolder(page, folder);
  await page.getByRole("button", { name: "Assign…" }).click();
  const form = page.getByRole("dialog", { name: "Assign access" });
  await form.getByLabel("Action").selectOption("Give a role");
  await pick(form, "Person or group", who);
  await form.getByLabel("Role").selectOption("Author");
  await form.getByRole("button", { name: "Stage" }).click();
  await expect(tray(page)).toContainText("gain");
}

/** Commits, and waits until the page has heard of it. */
async function meanwhile(page: Page, whocan: Server, ...actions: object[]) {
  const { body } = await whocan.api<{ revision: number }>("omar", "POST", "/changes", {
    actions,
    reason: "Legal asked",
  });
  await expect(page.getByRole("banner").getByRole("status")).toHaveAttribute("title", `Revision ${body.revision}`);
}

function openReview(page: Page) {
  return tray(page).getByRole("button", { name: "Review…" }).click();
}

test("a later denial is named, survives a reload, and can be kept beside the rest of a grant", async ({
  page,
  whocan,
}) => {
  await enter(page, whocan);
  await stageAuthor(page, "/News/Sport", "sales");
  await meanwhile(page, whocan, assign("/News/Sport", set("deny", "group:legal", "WRITE"), true));
  await meanwhile(page, whocan, { update_group: { id: "sales", new_id: "trade" } });
  await expect(tray(page)).toContainText("gain");
  await expect(tray(page)).not.toContainText("Changed since");

  await meanwhile(page, whocan, assign("/News/Sport/2025", set("deny", "group:trade", "WRITE"), true));
  const told = /Changed since by Omar Farouk: \/News\/Sport\/2025.*WRITE denied for trade/;
  await expect(tray(page)).toContainText(told);
  await page.reload();
  await expect(tray(page)).toContainText(told);
  await openReview(page);
  await expect(collisions(page)).toContainText(
    /Step 1 would overwrite.*Omar Farouk.*Legal asked.*WRITE denied for trade/,
  );
  await expect(button(page, "Commit")).toBeDisabled();
  await expectAccessible(page);
  await button(page, "Keep theirs, and the rest of mine").click();
  await expect(collisions(page)).toBeHidden();
  await button(page, "Keep editing").click();
  await meanwhile(page, whocan, { create: { kind: "document", parent: "/News/Sport/2025", name: "late.txt" } });
  await expect(tray(page)).toContainText("1 staged change");
  await commit(page);
  await expect(page.getByText(/^Committed: Give trade .*, keeping other work on \d+ elements\.$/)).toBeVisible();
  expect((await whocan.api("ada", "GET", "/elements/%2FNews%2FSport%2F2025%2Flate.txt/acl")).body).toMatchObject({
    acl: expect.arrayContaining([{ principal: "group:trade", allow: ["READ"], deny: ["WRITE"] }]),
  });
  await expect(cell(page, "WRITE", "trade")).toHaveAccessibleName(/allow/);
  await openFolder(page, "/2025");
  await expect(cell(page, "WRITE", "trade")).toHaveAccessibleName(/den/);
  await expect(cell(page, "READ", "trade")).toHaveAccessibleName(/allow/);
});

test("choosing to overwrite covers what was shown, and nothing that comes after", async ({ page, whocan }) => {
  await enter(page, whocan);
  await stageAuthor(page, "/Books", "carla");
  await openReview(page);
  await meanwhile(page, whocan, assign("/Books", set("deny", "user:carla", "WRITE")));
  await button(page, "Overwrite theirs").click();
  await expect(button(page, "Commit")).toBeEnabled();
  await meanwhile(page, whocan, assign("/Books/Fiction", set("deny", "user:carla", "WRITE")));
  await expect(collisions(page).getByRole("listitem")).toHaveText(["/Books/Fiction: WRITE denied for carla"]);
  await button(page, "Overwrite theirs").click();
  await commit(page);
  expect(await whocan.may("carla", "WRITE", "/Books/Fiction")).toBe(true);
});

test("a manager is told what was changed while her page was closed, though not by whom", async ({
  page,
  context,
  whocan,
}) => {
  await enter(page, whocan, "/", "mei");
  await stageAuthor(page, "/Magazines/Good Table", "carla");
  await page.close();
  await whocan.change("omar", assign("/Magazines/Good Table", set("deny", "user:carla", "WRITE")));
  await whocan.change("omar", { update_user: { id: "carla", set: { id: "carla.r" } } });
  const next = await context.newPage();
  await expect(async () => {
    await next.goto("/");
    await live(next);
    await expect(tray(next)).toBeVisible({ timeout: 1000 });
  }).toPass();
  await expect(tray(next)).toContainText(
    "Changed since by someone else: /Magazines/Good Table: WRITE denied for carla.r",
  );
  await openReview(next);
  await button(next, "Keep theirs, and the rest of mine").click();
  await commit(next);
  expect(await whocan.may("carla.r", "WRITE", "/Magazines/Good Table")).toBe(false);
});

for (const user of ["ada", "mei"]) {
  test(`an undo staged by ${user} is held by a later request for the same cell`, async ({ page, whocan }) => {
    await enter(page, whocan, "/", user);
    await stageAuthor(page, "/Magazines", "carla");
    await commit(page);
    await page.getByRole("button", { name: "Undo", exact: true }).click();
    await button(page, "Keep editing").click();
    const again = assign("/Magazines/Good Table", set("allow", "user:carla", "WRITE"));
    await meanwhile(page, whocan, again, assign("/Finance", set("allow", "user:carla", "LIST")));
    await expect(tray(page)).toContainText(/Changed since by .*Good Table: WRITE for carla asked for again/);
    await page.reload();
    await openReview(page);
    await expect(button(page, "Commit")).toBeDisabled();
    await button(page, "Keep theirs, and the rest of mine").click();
    await expect(review(page)).toContainText("1 later edit kept");
    await commit(page);
    expect(await whocan.may("carla", "WRITE", "/Magazines/Good Table")).toBe(true);
    expect(await whocan.may("carla", "WRITE", "/Magazines")).toBe(false);
  });
}

test("a form remembers what it was opened on, whether it stages or saves at once", async ({ page, whocan }) => {
  await enter(page, whocan);
  await openFolder(page, "/Books");
  await inspector(page).getByRole("tab", { name: "Details" }).click();
  await inspector(page).getByRole("button", { name: "Edit details…" }).click();
  const form = page.getByRole("dialog");
  await form.getByLabel("Description").fill("Mine");
  await meanwhile(page, whocan, { describe: { element: "/Books", set: { description: "Theirs" } } });
  await form.getByRole("button", { name: "Review…" }).click();
  await button(page, "Keep theirs, and drop this step").click();
  await expect(tray(page)).toBeHidden();
  await expect(inspector(page)).toContainText("DescriptionTheirs");

  await goTo(page, "Settings", "Roles");
  await page.getByRole("button", { name: "Edit Reviewer" }).click();
  await form.getByLabel("PUBLISH on document").check();
  await meanwhile(page, whocan, { save_role: { name: "Reviewer", permissions: { field: ["READ"] } } });
  await form.getByRole("button", { name: "Review…" }).click();
  await expect(collisions(page)).toContainText(/Omar Farouk.*Reviewer/);
  await button(page, "Keep theirs, and the rest of mine").click();
  await commit(page);
  await expect(page.getByRole("region", { name: "Reviewer" }).locator("dl")).toHaveText("documentPUBLISHfieldREAD");
});

test("a discard is restored whole, in a past moment and when a step has come to fail", async ({ page, whocan }) => {
  await enter(page, whocan);
  await stageAuthor(page, "/Books", "carla");
  await stageAuthor(page, "/Fiction", "zoe");
  await whocan.change("omar", { delete: { element: "/Books/Fiction" } });
  await expect(tray(page)).toContainText("No longer possible");
  await page.getByRole("button", { name: "See a past or future moment" }).click();
  await page.getByRole("button", { name: "A week ago" }).click();
  const past = page.getByRole("region", { name: "Past moment" });
  await expect(past).toContainText("Nothing can be changed");
  await tray(page).getByRole("button", { name: "Discard" }).click();
  await page.getByRole("button", { name: "Restore" }).click();
  await expect(tray(page)).toContainText("2 staged changes");
  await tray(page).getByRole("button", { name: "Drop what fails" }).click();
  await openReview(page);
  await expect(past).toBeHidden();
  await commit(page);
});
