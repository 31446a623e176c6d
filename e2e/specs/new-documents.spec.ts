// A folder's entries for new documents, as its manager sets them and an author meets them.
import { commit, enter, goTo, inspector, openFolder, pick, press, review, tray } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

test("a manager names publishers for a folder and its subfolders, and a later document has them", async ({
  page,
  whocan,
}) => {
  await enter(page, whocan, "/", "mei");
  await page.getByRole("grid", { name: "Elements" }).getByText("Magazines", { exact: true }).click();
  await press(inspector(page), "Name publishers for new documents…");
  const section = inspector(page).getByRole("region", { name: "New documents" });
  await pick(section, "Add a person or group", "user:carla");
  await section.getByRole("button", { name: "PUBLISH for Carla" }).click();
  await section.getByRole("button", { name: /^Do the same in \d+ subfolders$/ }).click();
  await expect(section.getByRole("button", { name: "Do the same" })).toBeHidden();
  await expectAccessible(page);
  await press(tray(page), "Review…");
  await expect(review(page)).toContainText(/for new documents in \/Magazines.*PUBLISH allowed for carla/);
  await commit(page);

  const exported = await whocan.cli("export");
  const subfolder = /"kind":"folder","path":"(\/Magazines\/[^"]+)"/.exec(exported.stdout)?.[1] ?? "";
  await whocan.change("ada", { create: { kind: "document", parent: subfolder, name: "Later.md" } });
  expect(await whocan.may("carla", "PUBLISH", `${subfolder}/Later.md`)).toBe(true);
  expect(await whocan.may("carla", "PUBLISH", `${subfolder}/Contributor guide.md`)).toBe(false);
  await page.reload();
  await openFolder(page, subfolder);
  await expect(section.getByRole("button", { name: /PUBLISH for Carla.*allowed/ })).toBeVisible();
});

test("a role of one's own called Reader takes the place of the built-in one", async ({ page, whocan }) => {
  await enter(page, whocan);
  await goTo(page, "Settings", "Roles");
  const reader = page.getByRole("region", { name: "Reader", exact: true });
  await expect(reader).toContainText("built in");
  await press(page, "New role");
  await page.getByRole("dialog").getByLabel("Name").fill("Reader");
  await page.getByRole("dialog").getByLabel("LIST on folder").check();
  await press(page.getByRole("dialog"), "Stage");
  await commit(page);
  await expect(reader.getByRole("button", { name: "Delete Reader" })).toBeVisible();
});
