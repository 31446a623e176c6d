// When an answer is lost, the server is asked what happened. Nothing is guessed, and nothing is sent again unasked.
import type { Page, Request } from "@playwright/test";
import { cell, commit, enter, goTo, inspector, openFolder, review, tray } from "../harness/console.ts";
import { type Server, expect, expectAccessible, test } from "../harness/index.ts";

const FOLDER = "/News/Science";
const FILE = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("Notes") };

const messages = (page: Page) => page.getByRole("status", { name: "Messages" });
const press = (page: Page, name: string) => page.getByRole("dialog").getByRole("button", { name, exact: true }).click();

test.beforeEach(async ({ page, whocan, allowError }) => {
  allowError(/net::ERR_FAILED/);
  await enter(page, whocan);
  await openFolder(page, FOLDER);
});

function dropAnswer(page: Page, url: string) {
  return page.route(url, async (route) => (await route.fetch(), route.abort()), { times: 1 });
}

async function latest(whocan: Server) {
  const { body } = await whocan.api<{ items: { revision: number; reason: string }[] }>(
    "ada",
    "GET",
    "/history?limit=1",
  );
  return body.items[0];
}

async function sendCommit(page: Page, reason: string) {
  await cell(page, "WRITE", "editors").click();
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await review(page).getByLabel("Reason").fill(reason);
  await press(page, "Commit");
}

test("a commit that landed unanswered holds the tray until the server has said so", async ({ page, whocan }) => {
  const before = await latest(whocan);
  await dropAnswer(page, "**/changes");
  await page.route("**/settle", (route) => route.abort());
  await sendCommit(page, "Once");
  await expect(review(page)).toContainText("No answer came");
  await expectAccessible(page);
  await page.reload();
  await expect(tray(page)).toContainText("No answer came");
  await tray(page).getByRole("button", { name: "Discard" }).click();
  await expect(messages(page)).toContainText("The server has yet to say");
  await page.unrouteAll();
  await expect(messages(page)).toContainText("Committed: Deny WRITE for editors");
  await expect(tray(page)).toBeHidden();
  expect(await latest(whocan)).toMatchObject({ revision: before.revision + 1, reason: "Once" });
});

test("a commit that never arrived stays staged, cannot land late, and takes the reason as it then is", async ({
  page,
  whocan,
}) => {
  const before = await latest(whocan);
  const delayed = new Promise<Request>((held) => {
    void page.route("**/changes", (route) => (held(route.request()), route.abort()), { times: 1 });
  });
  await sendCommit(page, "First thought");
  await expect(review(page).getByRole("alert")).toContainText("Nothing was committed");
  expect(await whocan.api("ada", "POST", "/changes", (await delayed).postDataJSON())).toMatchObject({ status: 409 });
  await press(page, "Keep editing");
  await page.reload();
  await tray(page).getByRole("button", { name: "Review…" }).click();
  await expect(review(page).getByLabel("Reason")).toHaveValue("First thought");
  expect(await latest(whocan)).toEqual(before);
  await commit(page, "Second thought");
  expect(await latest(whocan)).toMatchObject({ revision: before.revision + 1, reason: "Second thought" });
});

test("an upload and a check-in that landed unanswered are each said to have, and made once", async ({
  page,
  whocan,
}) => {
  await dropAnswer(page, "**/documents?*");
  await page.getByRole("button", { name: "New", exact: true }).click();
  await page.getByRole("menuitem", { name: "Upload files…" }).click();
  await page.getByLabel("Choose files").setInputFiles(FILE);
  await press(page, "Upload 1 file");
  await expect(messages(page)).toContainText("Uploaded 1 file.");

  await page.getByRole("grid", { name: "Elements" }).getByText(FILE.name, { exact: true }).click();
  await inspector(page).getByRole("tab", { name: "Details" }).click();
  const before = await latest(whocan);
  await dropAnswer(page, "**/versions?*");
  await page.route("**/settle", (route) => route.abort());
  await inspector(page).getByRole("button", { name: "Check in…" }).click();
  await page.getByRole("dialog").getByLabel("File").setInputFiles(FILE);
  await press(page, "Check in");
  await expect(page.getByRole("dialog")).toContainText("Asking the server what became of it");
  await page.reload();
  await page.unrouteAll();
  await expect(messages(page)).toContainText("The upload of notes.txt went through.");
  expect((await latest(whocan)).revision).toBe(before.revision + 1);
});

test("a token that was made unanswered is listed, to be revoked", async ({ page }) => {
  await goTo(page, "Your account");
  await dropAnswer(page, "**/tokens");
  await page.getByLabel("Token name").fill("nightly");
  await page.getByRole("button", { name: "Create token" }).click();
  await expect(page.getByRole("alert")).toContainText("its secret is lost");
  await expect(page.getByRole("button", { name: "Revoke nightly" })).toBeVisible();
});
